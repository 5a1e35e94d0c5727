/* Converts whole texts to UTF-8. */
#pragma once

#include "runtime/support/buffer.h"

/* Appends `bytes` without their byte-order mark. That mark, or the zeros of UTF-16 and UTF-32,
 * decide the encoding; otherwise `name` does. An invalid byte becomes 0xFF, or in UTF-8 stays as it
 * is. False, with nothing appended, if this system lacks the encoding. */
bool mux_decode_text(mux_str bytes, mux_str name, mux_buffer *out);

/* Reads a DTD or an external entity into an empty `text`: decompressed, with LF for line ends, and
 * in UTF-8, which its declaration then says. An error names the file. libxml2 cannot be left to do
 * this, since it takes a read error or an invalid byte for the end of the file. */
bool mux_xml_read_external_file(const char *path, mux_buffer *text, mux_error *error);
