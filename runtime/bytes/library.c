#include "runtime/bytes/library.h"

#include <dlfcn.h>
#include <link.h>
#include <string.h>

/* The program itself comes first, and is static if it names no dynamic linker. */
static int note_linker(struct dl_phdr_info *program, size_t size, void *has_linker) {
    (void)size;
    for (size_t i = 0; i < program->dlpi_phnum; i++)
        *(bool *)has_linker |= program->dlpi_phdr[i].p_type == PT_INTERP;
    return 1;
}

bool mux_load_library(const char *file, const char *const *names, size_t count, void *functions) {
    bool has_linker = false;
    dl_iterate_phdr(note_linker, &has_linker);
    void *library = has_linker ? dlopen(file, RTLD_LAZY | RTLD_LOCAL | RTLD_NODELETE) : NULL;
    if (!library)
        return false;
    size_t found = 0;
    for (void *function; found < count && (function = dlsym(library, names[found])); found++)
        memcpy((char *)functions + found * sizeof function, &function, sizeof function);
    dlclose(library);
    return found == count;
}
