#include "tools/muxc/symbol.h"

#include <dlfcn.h>
#include <strings.h>

#include "codegen/unit.h"

static bool is_identifier(const char *name) {
    static const char letters[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_0123456789";
    return *name && !name[strspn(name, letters)] && !(*name >= '0' && *name <= '9');
}

static bool is_keyword_or_macro(mux_str name) {
    static const char words[] =
        "NULL alignas alignof and and_eq asm auto bitand bitor bool break case catch char class "
        "co_await co_return co_yield compl concept const const_cast consteval constexpr constinit "
        "continue decltype default delete do double dynamic_cast else enum errno explicit export "
        "extern false float for friend goto if inline int linux long main mutable namespace new "
        "noexcept not not_eq nullptr operator or or_eq private protected public register "
        "reinterpret_cast requires restrict return short signed sizeof static static_assert "
        "static_cast std struct switch template this thread_local throw true try typedef typeid "
        "typename typeof union unix unsigned using virtual void volatile while xor xor_eq ";
    for (const char *word = words; *word; word += strcspn(word, " ") + 1)
        if (mux_str_equal(name, (mux_str){word, strcspn(word, " ")}))
            return true;
    return false;
}

static bool is_reserved(mux_str name) {
    bool is_type = name.size > 2 && strcmp(name.data + name.size - 2, "_t") == 0;
    bool is_compilers =
        name.data[0] == '_' && name.data[1] && strchr("_ABCDEFGHIJKLMNOPQRSTUVWXYZ", name.data[1]);
    return is_type || is_compilers || is_keyword_or_macro(name);
}

static bool is_ours(const char *name) {
    return strncasecmp(name, "mux", 3) == 0 && (name[3] == '_' || !name[3]) &&
           strcmp(name, MUX_DEFAULT_NAME) != 0;
}

/* The linker silently lets an evaluator named `select` replace libc's function, and calls then jump
 * into data. dlsym finds libc through these two; the runtime's other libraries prefix their names.
 */
static bool is_in_a_library(const char *name) {
    static const char *const libraries[] = {"libm.so.6", "libz.so.1"};
    bool found = false;
    for (size_t i = 0; i < MUX_COUNT_OF(libraries); i++) {
        void *library = dlopen(libraries[i], RTLD_LAZY);
        if (library) {
            found = found || dlsym(library, name);
            dlclose(library);
        }
    }
    return found;
}

bool check_symbol(const char *name, mux_error *error) {
    if (!is_identifier(name))
        return mux_fail(error, MUX_ERROR_ARGUMENT,
                        "--name: '%s' is not a C identifier; use letters, digits and _", name);
    const char *fault = is_reserved(mux_str_of(name)) ? "is reserved in C or C++"
                        : is_ours(name)               ? "is reserved for mux's own names"
                        : is_in_a_library(name)       ? "is taken by a system library"
                                                      : NULL;
    return !fault ||
           mux_fail(error, MUX_ERROR_ARGUMENT, "--name: '%s' %s; choose another", name, fault);
}
