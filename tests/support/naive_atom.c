#include "tests/support/naive_atom.h"

#include <criterion/criterion.h>
#include <libxml/xpath.h>
#include <regex.h>

static bool name_matches(const mux_name_test *test, const char *name, const char *uri) {
    const char *colon = strchr(name, ':');
    switch (test->match) {
    case MUX_NAME_WRITTEN:
        return mux_str_is(test->name, name);
    case MUX_NAME_PREFIX:
        return colon && mux_str_equal(test->name, (mux_str){name, (size_t)(colon - name)});
    case MUX_NAME_BOUND:
        return mux_str_is(test->uri, uri) && mux_str_is(test->name, colon ? colon + 1 : name);
    case MUX_NAME_URI:
        return mux_str_is(test->uri, uri);
    default:
        return true;
    }
}

static bool compare_numbers(mux_term_op op, const char *value, const mux_term *constant) {
    xmlInitParser(); /* until then, its NaN is 0 */
    double left = xmlXPathCastStringToNumber((const xmlChar *)value);
    double right = constant->op == MUX_TERM_NUMBER
                       ? constant->number
                       : xmlXPathCastStringToNumber((const xmlChar *)constant->text.data);
    switch (op) {
    case MUX_TERM_EQUAL:
        return left == right;
    case MUX_TERM_NOT_EQUAL:
        return left != right;
    case MUX_TERM_LESS:
        return left < right;
    case MUX_TERM_LESS_EQUAL:
        return left <= right;
    case MUX_TERM_GREATER:
        return left > right;
    default:
        return left >= right;
    }
}

static bool pattern_matches(const char *pattern, const char *value) {
    regex_t compiled;
    cr_assert_eq(regcomp(&compiled, pattern, REG_EXTENDED | REG_NOSUB), 0);
    bool found = regexec(&compiled, value, 0, NULL, 0) == 0;
    regfree(&compiled);
    return found;
}

static bool value_passes(mux_term_op op, const char *value, const mux_term *constant) {
    mux_str text = constant->text;
    switch (op) {
    case MUX_TERM_CONTAINS:
        return strstr(value, text.data);
    case MUX_TERM_STARTS_WITH:
        return strncmp(value, text.data, text.size) == 0;
    case MUX_TERM_ENDS_WITH:
        return strlen(value) >= text.size && mux_str_is(text, value + strlen(value) - text.size);
    case MUX_TERM_MATCHES:
        return pattern_matches(text.data, value);
    default:
        if (constant->op == MUX_TERM_STRING && op <= MUX_TERM_NOT_EQUAL)
            return mux_str_is(text, value) == (op == MUX_TERM_EQUAL);
        return compare_numbers(op, value, constant);
    }
}

bool naive_atom_holds(const mux_atom *atom, const test_node *node) {
    const mux_term *terms = atom->value.terms;
    size_t count = atom->value.count;
    if (!count)
        return atom->name.kinds & MUX_ELEMENT && name_matches(&atom->name, node->name, node->uri);
    if (count != 1 && count != 3)
        cr_assert_fail("the naive evaluator does not know value()");
    if (terms[0].op == MUX_TERM_SELF) {
        char *value = tree_string_value(node);
        bool passes = value_passes(terms[2].op, value, &terms[1]);
        free(value);
        return passes;
    }
    for (const test_attribute *each = node->attributes; each; each = each->next)
        if (name_matches(&terms[0].name, each->name, each->uri))
            return count == 1 || value_passes(terms[2].op, each->value, &terms[1]);
    /* A comparison needs a node, but a string function takes a missing one as "". */
    return count == 3 && terms[2].op >= MUX_TERM_CONTAINS &&
           value_passes(terms[2].op, "", &terms[1]);
}
