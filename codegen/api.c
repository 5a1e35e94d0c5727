/* The part of the library that needs the compiler. */
#include "codegen/jit.h"
#include "frontend/frontend.h"
#include "runtime/api/options.h"

static mux_query *compile_in(mux_logic *logic, mux_parser *parse, mux_str text,
                             const mux_options *options, mux_error *error) {
    const mux_settings *namespaces = &options->namespaces;
    mux_binding *bindings = MUX_NEW(&logic->arena, mux_binding, namespaces->count);
    if (!bindings) {
        mux_fail_memory(error);
        return NULL;
    }
    for (size_t i = 0; i < namespaces->count; i++)
        bindings[i] = (mux_binding){namespaces->items[i].name, namespaces->items[i].value};
    mux_parse_options parse_options = {bindings, namespaces->count, options->strict_namespaces,
                                       .context = MUX_FALSE};
    mux_selection selection;
    return parse(logic, text, &parse_options, &selection, error) ? mux_jit(&selection, error)
                                                                 : NULL;
}

static mux_query *compile(mux_parser *parse, const char *text, const mux_options *options,
                          mux_error *error) {
    if (!mux_require(text, "query's text", error))
        return NULL;
    mux_logic *logic = mux_logic_new();
    if (!logic) {
        mux_fail_memory(error);
        return NULL;
    }
    mux_query *query =
        compile_in(logic, parse, mux_str_of(text), mux_options_or_defaults(options), error);
    mux_logic_free(logic);
    return query;
}

mux_query *mux_compile(const char *text, const mux_options *options, mux_error *error) {
    return compile(mux_parse_mx, text, options, error);
}

mux_query *mux_compile_xpath(const char *text, const mux_options *options, mux_error *error) {
    return compile(mux_parse_xpath, text, options, error);
}
