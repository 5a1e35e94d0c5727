#include "frontend/lexical.h"

bool mux_check_encoding(mux_str text, mux_error *error) {
    uint32_t character;
    for (size_t at = 0, size; at < text.size; at += size) {
        size = mux_decode_character(text, at, &character);
        if (!size)
            return mux_fail_at(error, MUX_ERROR_QUERY, text, at, 1,
                               "byte 0x%02X is not valid UTF-8; save the query as UTF-8",
                               (unsigned char)text.data[at]);
    }
    return true;
}

mux_str mux_skip_bom(mux_str text) {
    if (text.size >= 3 && memcmp(text.data, "\xEF\xBB\xBF", 3) == 0)
        return (mux_str){text.data + 3, text.size - 3};
    return text;
}

static mux_bindings bindings_of(const mux_parse_options *options) {
    return options ? (mux_bindings){options->bindings, options->binding_count} : (mux_bindings){0};
}

bool mux_keep_bindings(mux_selection *selection, const mux_parse_options *options,
                       mux_error *error) {
    mux_arena *arena = &selection->logic->arena;
    mux_bindings given = bindings_of(options);
    mux_binding *copies = MUX_NEW(arena, mux_binding, given.count + 1);
    for (size_t i = 0; copies && i < given.count; i++)
        copies[i] = (mux_binding){mux_arena_str(arena, given.items[i].prefix),
                                  mux_arena_str(arena, given.items[i].uri)};
    selection->outline.bindings = (mux_bindings){copies, copies ? given.count : 0};
    return !arena->failed || mux_fail_memory(error);
}

static mux_str prefix_of(mux_str written) {
    const char *colon = written.size ? memchr(written.data, ':', written.size) : NULL;
    return (mux_str){written.data, colon ? (size_t)(colon - written.data) : 0};
}

bool mux_resolve_name(const mux_parse_options *options, uint32_t kinds, mux_str written,
                      mux_name_test *test) {
    bool strict = options && options->strict_namespaces;
    mux_str prefix = prefix_of(written);
    if (mux_str_is(written, "*")) {
        *test = (mux_name_test){.kinds = kinds, .match = MUX_NAME_ANY};
        return true;
    }
    if (!prefix.size) {
        *test = (mux_name_test){kinds, strict ? MUX_NAME_BOUND : MUX_NAME_WRITTEN, .name = written};
        return true;
    }
    mux_str local = {written.data + prefix.size + 1, written.size - prefix.size - 1};
    bool any = mux_str_is(local, "*");
    const mux_binding *binding = mux_find_binding(bindings_of(options), prefix);
    if (binding && any)
        *test = (mux_name_test){kinds, MUX_NAME_URI, .uri = binding->uri};
    else if (binding)
        *test = (mux_name_test){kinds, MUX_NAME_BOUND, local, binding->uri};
    else if (any)
        *test = (mux_name_test){kinds, MUX_NAME_PREFIX, .name = prefix};
    else
        *test = (mux_name_test){kinds, MUX_NAME_WRITTEN, .name = written};
    return binding || mux_str_is(prefix, "xml") || !strict;
}

bool mux_resolve_name_in(mux_str text, const mux_parse_options *options, uint32_t kinds,
                         mux_str written, mux_name_test *test, mux_error *error) {
    if (mux_resolve_name(options, kinds, written, test))
        return true;
    mux_str prefix = prefix_of(written);
    size_t offset = (size_t)(written.data - text.data);
    if (!mux_advises_flags(options))
        return mux_fail_at(error, MUX_ERROR_QUERY, text, offset, prefix.size,
                           "prefix '%.*s' is not bound; bind it with mux_options_set_namespace",
                           MUX_STR_ARG(prefix));
    return mux_fail_at(error, MUX_ERROR_QUERY, text, offset, prefix.size,
                       "prefix '%.*s' is not bound; bind it with -N %.*s=URI", MUX_STR_ARG(prefix),
                       MUX_STR_ARG(prefix));
}
