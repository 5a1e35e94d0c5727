#include "runtime/json/repair.h"

#include "runtime/json/lexical.h"
#include "runtime/support/utf8.h"

typedef struct repairer {
    mux_str text;
    mux_buffer *out, *notices;
    size_t copied, counted;
    mux_position position; /* at `counted` */
} repairer;

static void copy_up_to(repairer *self, size_t offset) {
    if (self->out)
        mux_buffer_append(self->out, self->text.data + self->copied, offset - self->copied);
    self->copied = offset;
}

static void report(repairer *self, size_t offset, unsigned char byte) {
    if (!mux_repair_needs_message(self->notices))
        return;
    mux_position_advance(&self->position,
                         (mux_str){self->text.data + self->counted, offset - self->counted});
    self->counted = offset;
    mux_error notice;
    mux_fail_at(&notice, MUX_ERROR_DOCUMENT, self->text, 0, 0,
                byte < ' ' ? "a string holds the control character U+%04X; it is kept"
                           : "byte 0x%02X is not part of a character; it is read as U+FFFD",
                byte);
    mux_position_shift(self->position, &notice);
    mux_add_notice(self->notices, MUX_NOTICE_REPAIR, &notice);
}

static void replace(repairer *self, size_t offset) {
    unsigned char byte = (unsigned char)self->text.data[offset];
    report(self, offset, byte);
    copy_up_to(self, offset);
    self->copied++;
    if (self->out && byte < ' ')
        mux_buffer_printf(self->out, "\\u%04x", byte);
    else if (self->out)
        mux_encode_character(self->out, 0xFFFD);
}

/* Keeps line numbers right: the string's line ends are written again after it, each with a space so
 * that a CR and an LF do not merge. */
static void restore_line_ends(repairer *self, size_t start, size_t end) {
    copy_up_to(self, end);
    for (const char *at = self->text.data + start; self->out && at < self->text.data + end; at++)
        if (*at == '\r' || (*at == '\n' && at[-1] != '\r'))
            mux_buffer_printf(self->out, "%c ", *at);
}

/* `start` is just after the opening quote. Returns the string's end. */
static size_t repair_string(repairer *self, size_t start) {
    mux_str text = self->text;
    size_t at = start, copied = self->copied;
    while (at < text.size && text.data[at] != '"') {
        uint32_t character = (unsigned char)text.data[at];
        size_t size = character == '\\'  ? 2
                      : character < 0x80 ? character >= ' '
                                         : mux_decode_character(text, at, &character);
        if (!size)
            replace(self, at);
        at += size ? size : 1;
    }
    at = at < text.size ? at + 1 : text.size;
    if (self->copied != copied)
        restore_line_ends(self, start, at);
    return at;
}

void mux_json_repair(mux_str text, mux_position start, mux_buffer *out, mux_buffer *notices) {
    repairer self = {text, out, notices, .position = start};
    for (size_t at = 0; at < text.size;)
        at = text.data[at] == '"' ? repair_string(&self, at + 1) : at + 1;
    copy_up_to(&self, text.size);
}
