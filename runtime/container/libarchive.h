/* The functions of libarchive, which is loaded when the first archive turns up. A static program
 * has them only if its link asks for them by name, and runtime/CMakeLists.txt reads this list. */
#pragma once

#include <archive.h>
#include <archive_entry.h>

#include "runtime/support/error.h"

#define MUX_LIBARCHIVE_FUNCTIONS(X)             \
    X(archive_entry_filetype)                   \
    X(archive_entry_hardlink)                   \
    X(archive_entry_is_encrypted)               \
    X(archive_entry_pathname)                   \
    X(archive_entry_size)                       \
    X(archive_errno)                            \
    X(archive_error_string)                     \
    X(archive_filter_bytes)                     \
    X(archive_read_data_block)                  \
    X(archive_read_free)                        \
    X(archive_read_header_position)             \
    X(archive_read_new)                         \
    X(archive_read_next_header)                 \
    X(archive_read_open2)                       \
    X(archive_read_set_format_option)           \
    X(archive_read_set_seek_callback)           \
    X(archive_read_support_format_tar)          \
    X(archive_read_support_format_zip_seekable) \
    X(archive_read_support_format_zip_streamable)

#define MUX_POINTER_TO(name) __typeof__(name) *(name);
typedef struct mux_libarchive {
    MUX_LIBARCHIVE_FUNCTIONS(MUX_POINTER_TO)
} mux_libarchive;

bool mux_load_libarchive(mux_libarchive *library, mux_error *error);
