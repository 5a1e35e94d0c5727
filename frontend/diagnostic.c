#include "frontend/diagnostic.h"

#include <inttypes.h>

#include "frontend/lexical.h"

/* How many bytes of a long line to show on each side of the fault. */
enum {
    WINDOW_BEFORE = 60,
    WINDOW_AFTER = 60
};

typedef struct range {
    uint32_t first, last;
} range;

static bool in_ranges(const range *ranges, size_t count, uint32_t character) {
    for (size_t i = 0; i < count; i++)
        if (character >= ranges[i].first && character <= ranges[i].last)
            return true;
    return false;
}

/* Terminal cells, for the main blocks. wcwidth would depend on the host's locale. */
static unsigned width_of(uint32_t character) {
    static const range combining[] = {{0x300, 0x36F},   {0x1AB0, 0x1AFF}, {0x1DC0, 0x1DFF},
                                      {0x200B, 0x200F}, {0x20D0, 0x20FF}, {0x3099, 0x309A},
                                      {0xFE00, 0xFE0F}, {0xFE20, 0xFE2F}, {0xFEFF, 0xFEFF}};
    static const range wide[] = {{0x1100, 0x115F},   {0x2E80, 0x303E},  {0x3041, 0xA4CF},
                                 {0xAC00, 0xD7A3},   {0xF900, 0xFAFF},  {0xFE30, 0xFE6F},
                                 {0xFF01, 0xFF60},   {0xFFE0, 0xFFE6},  {0x1F300, 0x1F64F},
                                 {0x1F680, 0x1FAFF}, {0x20000, 0x3FFFD}};
    if (in_ranges(combining, MUX_COUNT_OF(combining), character))
        return 0;
    return in_ranges(wide, MUX_COUNT_OF(wide), character) ? 2 : 1;
}

/* Appends text[from, to) with nothing in it that a terminal would act on; returns its width. */
static size_t show(mux_buffer *out, mux_str text, size_t from, size_t to) {
    size_t width = 0;
    while (from < to) {
        uint32_t character;
        size_t size = mux_decode_character(text, from, &character);
        if (character == '\t')
            character = ' ';
        else if (character < 0x20 || (character >= 0x7F && character < 0xA0))
            character = 0xFFFD;
        mux_encode_character(out, character);
        width += width_of(character);
        from += size ? size : 1;
    }
    return width;
}

static bool ends_line(char byte) {
    return byte == '\n' || byte == '\r';
}

static void repeat(mux_buffer *out, char byte, size_t count) {
    while (count--)
        mux_buffer_put(out, byte);
}

void mux_render_excerpt(mux_buffer *out, mux_str text, size_t at, size_t length) {
    size_t first = text.size - mux_skip_bom(text).size, start = at, end = at;
    while (start > first && !ends_line(text.data[start - 1]) &&
           (at - start < WINDOW_BEFORE || mux_continues_character(text.data[start])))
        start--;
    while (end < text.size && !ends_line(text.data[end]) &&
           (end - at < WINDOW_AFTER || mux_continues_character(text.data[end])))
        end++;
    size_t fault_end = length < end - at ? at + length : end;

    const char *margin = start > first && !ends_line(text.data[start - 1]) ? "  ..." : "  ";
    mux_buffer_puts(out, margin);
    size_t indent = strlen(margin) + show(out, text, start, at);
    size_t underlined = show(out, text, at, fault_end);
    show(out, text, fault_end, end);
    mux_buffer_puts(out, end < text.size && !ends_line(text.data[end]) ? "...\n" : "\n");

    repeat(out, ' ', indent);
    mux_buffer_put(out, '^');
    repeat(out, '~', underlined ? underlined - 1 : 0);
    mux_buffer_put(out, '\n');
}

static void render(mux_buffer *out, const char *name, mux_str text, const char *severity,
                   const mux_error *error) {
    mux_buffer_puts(out, name);
    if (error->line)
        mux_buffer_printf(out, ":%" PRIu64, error->line);
    if (error->line && error->column)
        mux_buffer_printf(out, ":%" PRIu64, error->column);
    mux_buffer_printf(out, ": %s: %s\n", severity, error->message);

    /* A position from a library may have a line and no offset. */
    bool has_offset = error->offset || (error->line == 1 && error->column == 1);
    if (error->line && has_offset && text.size && error->offset <= text.size)
        mux_render_excerpt(out, text, error->offset, error->length);
}

void mux_render_error(mux_buffer *out, const char *name, mux_str text, const mux_error *error) {
    render(out, name, text, "error", error);
}

void mux_render_warning(mux_buffer *out, const char *name, mux_str text, const mux_error *warning) {
    render(out, name, text, "warning", warning);
}
