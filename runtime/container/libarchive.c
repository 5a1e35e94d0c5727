#include "runtime/container/libarchive.h"

#include "runtime/bytes/library.h"

#define FILE_NAME "libarchive.so.13"

/* Weak references are NULL unless the program was linked with libarchive. */
#define PRAGMA(text) _Pragma(#text)
#define WEAK(name) PRAGMA(weak name)
MUX_LIBARCHIVE_FUNCTIONS(WEAK)

#define ADDRESS(name) name,
#define NAME(name) #name,
#define IS_LINKED(name) &&library->name

bool mux_load_libarchive(mux_libarchive *library, mux_error *error) {
    static const char *const names[] = {MUX_LIBARCHIVE_FUNCTIONS(NAME)};
    *library = (mux_libarchive){MUX_LIBARCHIVE_FUNCTIONS(ADDRESS)};
    return (true MUX_LIBARCHIVE_FUNCTIONS(IS_LINKED)) ||
           mux_load_library(FILE_NAME, names, MUX_COUNT_OF(names), library) ||
           mux_fail(error, MUX_ERROR_IO,
                    "reading zip and tar takes " FILE_NAME ", which is missing");
}
