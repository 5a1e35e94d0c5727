/* Reads a DTD or an external entity for libxml2, which would take a fault in one for its end. */
#pragma once

#include "runtime/support/buffer.h"

/* Fills an empty `text` with all of the file, decompressed, as UTF-8 that says so and has LF for
 * line ends. An error names the file. */
bool mux_xml_read_external_file(const char *path, mux_buffer *text, mux_error *error);
