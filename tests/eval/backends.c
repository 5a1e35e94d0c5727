#include "tests/eval/backends.h"

#include <criterion/criterion.h>
#include <dlfcn.h>
#include <spawn.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

#include "codegen/c/c.h"
#include "codegen/llvm/llvm.h"
#include "frontend/frontend.h"
#include "runtime/eval/query.h"
#include "runtime/support/file.h"

static const char *const backend_names[BACKEND_COUNT] = {"JIT", "object", "C"};

struct batch {
    const char *const *texts;
    size_t count;
    void *library;
    mux_query *(*queries)[BACKEND_COUNT][MUX_ISA_COUNT];
};

typedef struct workshop {
    char folder[32];
    MUX_ARRAY(char *) arguments;
    mux_buffer c_file;
} workshop;

static void add_file(workshop *shop, const char *name, const char *ending, mux_buffer *bytes) {
    char *path;
    cr_assert(asprintf(&path, "%s/%s%s", shop->folder, name, ending) > 0);
    cr_assert(mux_write_file(path, mux_buffer_str(bytes), false, NULL));
    cr_assert(MUX_PUSH(shop->arguments, path));
    mux_buffer_free(bytes);
}

static void emit_query(workshop *shop, const char *text, size_t number) {
    mux_logic *logic = mux_logic_new();
    mux_selection selection;
    mux_unit unit;
    mux_error error;
    cr_assert(mux_parse_mx(logic, mux_str_of(text), &(mux_parse_options){0}, &selection, &error) &&
                  mux_unit_build(&selection, &unit, &error),
              "%s: %s", text, error.message);
    char name[32];
    unit.name = name;
    for (backend way = BACKEND_OBJECT; way <= BACKEND_C; way++) {
        snprintf(name, sizeof name, "query%zu_%d", number, way);
        mux_buffer object = {0};
        if (way == BACKEND_C) {
            mux_print_c(&unit, &shop->c_file);
            continue;
        }
        cr_assert(mux_llvm_emit(&unit, MUX_LLVM_OBJECT, &object, &error), "%s", error.message);
        add_file(shop, name, ".o", &object);
    }
    mux_unit_free(&unit);
    mux_logic_free(logic);
}

/* All the evaluators go into one library, which shows too that they can be linked together. */
static void *build_library(const char *const *texts, size_t count) {
    static const char *const start[] = {"cc",      "-std=c11", "-Wall", "-Wextra",
                                        "-Werror", "-shared",  "-fPIC", "-o"};
    workshop shop = {"/tmp/mux-test-XXXXXX"};
    cr_assert(mkdtemp(shop.folder));
    for (size_t i = 0; i < MUX_COUNT_OF(start); i++)
        cr_assert(MUX_PUSH(shop.arguments, (char *)start[i]));
    add_file(&shop, "queries", ".so", &(mux_buffer){0});
    for (size_t i = 0; i < count; i++)
        emit_query(&shop, texts[i], i);
    add_file(&shop, "queries", ".c", &shop.c_file);
    cr_assert(MUX_PUSH(shop.arguments, NULL));

    pid_t child;
    int status;
    cr_assert_eq(posix_spawnp(&child, "cc", NULL, NULL, shop.arguments.items, environ), 0);
    cr_assert(waitpid(child, &status, 0) == child && status == 0);
    void *library = dlopen(shop.arguments.items[MUX_COUNT_OF(start)], RTLD_NOW);
    cr_assert(library, "%s", dlerror());
    for (char **path = shop.arguments.items + MUX_COUNT_OF(start); *path; path++) {
        unlink(*path);
        free(*path);
    }
    rmdir(shop.folder);
    free(shop.arguments.items);
    return library;
}

static mux_query *load(const batch *compiled, size_t number, backend way, mux_error *error) {
    if (way == BACKEND_JIT)
        return mux_compile(compiled->texts[number], NULL, error);
    char name[32];
    snprintf(name, sizeof name, "query%zu_%d", number, way);
    return mux_query_load(dlsym(compiled->library, name), error);
}

batch *batch_compile(const char *const *texts, size_t count, unsigned backend_count) {
    batch *compiled = calloc(1, sizeof *compiled);
    *compiled = (batch){texts, count, backend_count > 1 ? build_library(texts, count) : NULL,
                        calloc(count, sizeof *compiled->queries)};
    for (mux_isa isa = 0; isa < MUX_ISA_COUNT && mux_isa_available(isa); isa++) {
        setenv("MUX_ISA", mux_isa_name(isa), true);
        for (size_t i = 0; i < count; i++) {
            for (backend way = 0; way < backend_count; way++) {
                mux_error error;
                compiled->queries[i][way][isa] = load(compiled, i, way, &error);
                cr_assert(compiled->queries[i][way][isa], "%s: %s", texts[i], error.message);
                cr_assert_eq(mux_query_isa(compiled->queries[i][way][isa]), isa);
            }
        }
    }
    unsetenv("MUX_ISA");
    return compiled;
}

void batch_free(batch *compiled) {
    for (size_t i = 0; i < compiled->count; i++)
        for (backend way = 0; way < BACKEND_COUNT; way++)
            for (mux_isa isa = 0; isa < MUX_ISA_COUNT; isa++)
                mux_query_free(compiled->queries[i][way][isa]);
    if (compiled->library)
        dlclose(compiled->library);
    free(compiled->queries);
    free(compiled);
}

mux_doc *parse_document(const char *xml) {
    mux_error error;
    mux_doc *doc = mux_doc_parse(xml, strlen(xml), NULL, &error);
    cr_assert(doc, "%s", error.message);
    return doc;
}

char *selected_indexes(const mux_query *query, const mux_doc *doc) {
    mux_error error;
    mux_result *result = mux_eval(query, doc, &error);
    if (!result)
        cr_assert_fail("%s", error.message);
    mux_buffer text = {0};
    for (size_t i = 0; i < mux_result_count(result); i++)
        mux_buffer_printf(&text, i ? " %ld" : "%ld",
                          (long)mux_node_index(doc, mux_result_nodes(result)[i]));
    mux_buffer_puts(&text, text.size ? "" : "-");
    mux_result_free(result);
    return (char *)mux_buffer_terminate(&text);
}

void batch_expect(const batch *compiled, size_t query, const mux_doc *doc, const char *expected,
                  const char *about) {
    for (backend way = 0; way < BACKEND_COUNT; way++) {
        for (mux_isa isa = 0; isa < MUX_ISA_COUNT; isa++) {
            if (!compiled->queries[query][way][isa])
                continue;
            char *found = selected_indexes(compiled->queries[query][way][isa], doc);
            size_t same = 0;
            while (found[same] && found[same] == expected[same])
                same++;
            size_t from = same > 20 ? same - 20 : 0;
            if (found[same] != expected[same])
                cr_assert_fail("%s, %s: %.300s\nexpected ... %.80s\nfound    ... %.80s\non %.600s",
                               backend_names[way], mux_isa_name(isa), compiled->texts[query],
                               expected + from, found + from, about);
            free(found);
        }
    }
}
