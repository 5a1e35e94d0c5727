/* Mends the strings of a text that is otherwise good: a byte that is no part of a character becomes
 * U+FFFD, and a control character becomes its escape. */
#pragma once

#include "runtime/tree/notices.h"

/* Appends the mended text to `out`, with each value on the line where it was. `start` is the text's
 * position, for the notices. `out` may be NULL. */
void mux_json_repair(mux_str text, mux_position start, mux_buffer *out, mux_buffer *notices);
