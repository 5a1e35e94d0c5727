#include "ir/logic/names.h"

/* name(.) and name(.) = local-name(.) */
static mux_formula has_no_prefix(mux_logic *logic) {
    const mux_term self = {.op = MUX_TERM_SELF}, name = {MUX_TERM_NAME, .operands = 1};
    const mux_term local = {MUX_TERM_LOCAL_NAME, .operands = 1};
    const mux_term equal = {MUX_TERM_EQUAL, .operands = 2}, both = {MUX_TERM_AND, .operands = 2};
    const mux_term terms[] = {self, name, self, name, self, local, equal, both};
    return mux_and(logic, mux_is_kind(logic, MUX_ELEMENT),
                   mux_value_formula(logic, (mux_value_test){terms, MUX_COUNT_OF(terms)}));
}

static bool stands_for_default(mux_str prefix) {
    return mux_str_is(prefix, "_") || mux_str_is(prefix, "xmlns");
}

mux_formula mux_spelt_name(mux_logic *logic, mux_name_test test) {
    mux_formula as_written = mux_name(logic, test);
    if (!(test.kinds & MUX_ELEMENT) || !test.name.size)
        return as_written;
    if (test.match == MUX_NAME_PREFIX && stands_for_default(test.name))
        return mux_or(logic, as_written, has_no_prefix(logic));
    const char *colon = memchr(test.name.data, ':', test.name.size);
    mux_str prefix = {test.name.data, colon ? (size_t)(colon - test.name.data) : 0};
    if (test.match != MUX_NAME_WRITTEN || !colon || !stands_for_default(prefix))
        return as_written;
    mux_name_test bare = {MUX_ELEMENT, MUX_NAME_WRITTEN,
                          .name = {colon + 1, test.name.size - prefix.size - 1}};
    return mux_or(logic, as_written, mux_name(logic, bare));
}
