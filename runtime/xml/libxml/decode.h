/* Whole texts into UTF-8, for the readers that go on past a bad byte. */
#pragma once

#include "runtime/support/buffer.h"

/* Appends `bytes` without their byte-order mark. That mark, or the zeros of UTF-16 and UTF-32,
 * decide the encoding, and else `name` does. What is no character becomes the byte 0xFF, or stays
 * as it is if it was to be UTF-8. False, with nothing appended, if this system lacks the encoding.
 */
bool mux_decode_text(mux_str bytes, mux_str name, mux_buffer *out);
