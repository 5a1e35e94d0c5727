/* Which members are read. */
#include <fnmatch.h>
#include <strings.h>

#include "runtime/container/kind.h"

/* Takes one of the endings off the name, in either case. */
static bool take_ending(mux_str *name, const char *endings) {
    for (mux_str rest = mux_str_of(endings); rest.data;) {
        mux_str ending = mux_str_take_choice(&rest);
        if (name->size >= ending.size &&
            strncasecmp(name->data + name->size - ending.size, ending.data, ending.size) == 0) {
            name->size -= ending.size;
            return true;
        }
    }
    return false;
}

/* macOS keeps the attributes of a.xml in a binary ._a.xml. */
static bool has_usual_name(const char *file) {
    mux_str name = mux_str_of(file);
    take_ending(&name, ".gz|.zst|.xz|.bz2");
    return take_ending(&name, ".xml|.json|.jsonl|.ndjson|.html|.htm") &&
           strncmp(file, "._", 2) != 0;
}

/* A name such as [Content_Types].xml may be given as it is. */
static bool matches(const char *pattern, const char *name) {
    return strcmp(pattern, name) == 0 || fnmatch(pattern, name, 0) == 0;
}

bool mux_container_chooses(const mux_container *container, const char *path) {
    const mux_read_options *options = container->options;
    const char *slash = strrchr(path, '/'), *file = slash ? slash + 1 : path;
    for (size_t i = 0; i < options->include_count; i++) {
        const char *pattern = options->includes[i];
        if (matches(pattern, strchr(pattern, '/') ? path : file))
            return true;
    }
    return !options->include_count && has_usual_name(file);
}
