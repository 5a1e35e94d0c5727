/* Small files, whole. */
#pragma once

#include "runtime/support/buffer.h"

/* Appends the file's bytes. */
bool mux_read_file(const char *path, mux_buffer *out, mux_error *error);

/* All or nothing: on failure an existing file is as it was, and no new one is left. A file keeps
 * its permissions, a link is followed, and a device or pipe is written to directly. */
bool mux_write_file(const char *path, mux_str bytes, bool executable, mux_error *error);

/* Retries after short writes and signals. On failure errno says why. */
bool mux_write_all(int descriptor, mux_str bytes);
