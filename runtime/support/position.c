#include "runtime/support/position.h"

/* Loops over exactly this many bytes, into a counter of one byte, compile to vector code. */
enum {
    STRIDE = 128
};

static inline bool ends_line(char before, char byte) {
    return (byte == '\r') | ((byte == '\n') & (before != '\r'));
}

static inline bool starts_character(char byte) {
    return (signed char)byte >= -0x40;
}

static uint64_t count_lines(mux_str text, bool after_return) {
    uint64_t count = ends_line(after_return ? '\r' : ' ', text.data[0]);
    size_t at = 1;
    for (; at + STRIDE <= text.size; at += STRIDE) {
        const char *before = text.data + at - 1;
        unsigned char part = 0;
        for (size_t i = 0; i < STRIDE; i++)
            part += ends_line(before[i], before[i + 1]);
        count += part;
    }
    for (; at < text.size; at++)
        count += ends_line(text.data[at - 1], text.data[at]);
    return count;
}

static uint64_t count_characters(const char *at, const char *end) {
    uint64_t count = 0;
    for (; end - at >= STRIDE; at += STRIDE) {
        unsigned char part = 0;
        for (size_t i = 0; i < STRIDE; i++)
            part += starts_character(at[i]);
        count += part;
    }
    for (; at < end; at++)
        count += starts_character(*at);
    return count;
}

static const char *after_last(const char *from, const char *end, char byte) {
    const char *found = memrchr(from, byte, (size_t)(end - from));
    return found ? found + 1 : from;
}

void mux_position_advance(mux_position *position, mux_str text) {
    if (!text.size)
        return;
    const char *end = text.data + text.size;
    const char *line = after_last(after_last(text.data, end, '\n'), end, '\r');
    if (line > text.data) {
        position->line +=
            count_lines((mux_str){text.data, (size_t)(line - text.data)}, position->after_return);
        position->column = 1;
    }
    position->column +=
        position->is_single_byte ? (uint64_t)(end - line) : count_characters(line, end);
    position->after_return = end[-1] == '\r';
}

void mux_position_shift(mux_position start, mux_error *error) {
    if (error->line == 1 && error->column)
        error->column += start.column - 1;
    if (error->line)
        error->line += start.line - 1;
}
