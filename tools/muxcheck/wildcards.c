#include "tools/muxcheck/wildcards.h"

bool has_wildcards(const mux_schema *schema) {
    for (size_t i = 0; schema && i < schema->type_count; i++)
        if (mux_is_wildcard(&schema->types[i]) || schema->types[i].wildcard_count)
            return true;
    return false;
}

static mux_str local_part(mux_name_test test) {
    mux_str parts[MUX_PART_COUNT];
    mux_name_parts(test, parts);
    return parts[MUX_PART_LOCAL];
}

/* Whether the schema has wildcards for such a node, and no declaration of its local name. */
static bool is_undeclared(const mux_schema *schema, mux_name_test test) {
    bool has_wildcard = false;
    mux_str name = local_part(test);
    for (const mux_element_type *type = schema->types; type < schema->types + schema->type_count;
         type++) {
        if (test.kinds == MUX_ELEMENT && mux_str_equal(local_part(type->name.test), name))
            return false;
        for (size_t i = 0; test.kinds == MUX_ATTRIBUTE && i < type->attribute_count; i++)
            if (mux_str_equal(local_part(type->attributes[i].name), name))
                return false;
        has_wildcard |= test.kinds == MUX_ELEMENT
                            ? mux_is_wildcard(type)
                            : type->wildcard_count && type->name.test.match != MUX_NAME_WRITTEN;
    }
    return has_wildcard;
}

static bool is_suspect(const mux_schema *schema, mux_name_test test) {
    return (test.kinds == MUX_ELEMENT || test.kinds == MUX_ATTRIBUTE) && mux_is_one_name(test) &&
           is_undeclared(schema, test);
}

static mux_str undeclared_name(const mux_logic *logic, const mux_schema *schema) {
    for (size_t i = 0; i < logic->names.count; i++)
        if (is_suspect(schema, logic->names.items[i]))
            return local_part(logic->names.items[i]);
    for (size_t i = 0; i < logic->values.count; i++) {
        mux_value_test test = logic->values.items[i];
        for (const mux_term *term = test.terms; term < test.terms + test.count; term++)
            if (term->op == MUX_TERM_ATTRIBUTES && is_suspect(schema, term->name))
                return local_part(term->name);
    }
    return (mux_str){0};
}

/* A name that is declared nowhere is found by looking. One that is declared in another place needs
 * a proof that the problem has no solution in which it is used as declared. */
mux_str wildcard_only_name(mux_problem problem, mux_str suspect) {
    mux_str name = problem.schema ? undeclared_name(problem.logic, problem.schema) : (mux_str){0};
    problem.declared_name = &suspect;
    return !name.data && suspect.data && mux_is_soon_refuted(problem) ? suspect : name;
}
