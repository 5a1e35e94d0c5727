#include "runtime/stream/lookahead.h"

bool mux_ahead_read(mux_lookahead *ahead, size_t offset) {
    ahead->failed = ahead->failed || !mux_source_fill(ahead->source, offset + 1, 0, ahead->error);
    return offset < ahead->source->window.size;
}

size_t mux_ahead_skip_blanks(mux_lookahead *ahead, size_t offset) {
    while (mux_is_blank(mux_ahead_byte(ahead, offset)))
        offset++;
    return offset;
}

mux_recognition mux_ahead_verdict(const mux_lookahead *ahead, bool is_recognised) {
    if (is_recognised)
        return MUX_RECOGNISED;
    return ahead->failed ? MUX_UNREADABLE : MUX_NOT_RECOGNISED;
}
