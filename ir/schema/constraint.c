/* Each state is a variable that holds where a node and its later siblings are in that state.
 *
 * A type that shares its name with no other is local: a content model needs only that name, and one
 * rule over the whole tree holds each element of that name to the type. So in a DTD no recursion
 * mixes `fchild` with `right`; only the types that a name leaves open are checked from above. */
#include "ir/schema/constraint.h"

#include "runtime/support/error.h"

typedef struct encoder {
    mux_logic *logic;
    const mux_schema *schema;
    mux_schema_scope scope;
    mux_arena arena;
    mux_formula *states, *choices, *types;
    bool *is_local;
} encoder;

mux_formula mux_name_class_formula(mux_logic *logic, mux_name_class names) {
    mux_formula excepted = MUX_FALSE;
    for (size_t i = 0; i < names.except_count; i++)
        excepted = mux_or(logic, excepted, mux_name(logic, names.except[i]));
    return mux_and(logic, mux_name(logic, names.test), mux_not(logic, excepted));
}

static bool covers(mux_name_test wide, mux_name_test name) {
    return wide.match == MUX_NAME_ANY ||
           (mux_str_equal(wide.uri, name.uri) &&
            (wide.match == MUX_NAME_URI || mux_str_equal(wide.name, name.name)));
}

static bool class_has(mux_name_class names, mux_name_test name) {
    bool has = covers(names.test, name);
    for (size_t i = 0; has && i < names.except_count; i++)
        has = !covers(names.except[i], name);
    return has;
}

static bool is_wildcard(const mux_element_type *type) {
    return type->name.test.match == MUX_NAME_ANY || type->name.test.match == MUX_NAME_URI;
}

static void find_local_types(encoder *e) {
    const mux_element_type *types = e->schema->types;
    size_t count = e->schema->type_count;
    for (size_t t = 0; t < count; t++)
        e->types[t] = mux_name_class_formula(e->logic, types[t].name);
    uint32_t *uses = MUX_NEW(&e->arena, uint32_t, e->logic->nodes.count);
    for (size_t t = 0; uses && t < count; t++)
        uses[e->types[t]]++;
    for (size_t t = 0; uses && t < count; t++)
        e->is_local[t] = uses[e->types[t]] == 1 && !is_wildcard(&types[t]);
    for (size_t wide = 0; wide < count; wide++)
        for (size_t t = 0; is_wildcard(&types[wide]) && t < count; t++)
            e->is_local[t] = e->is_local[t] && !class_has(types[wide].name, types[t].name.test);
}

/* The sequence that starts one move away is in the state. */
static mux_formula sequence_in(const encoder *e, mux_move move, uint32_t state) {
    return e->schema->states[state].final ? mux_all_elements(e->logic, move, e->states[state])
                                          : mux_some_element(e->logic, move, e->states[state]);
}

/* . = "value", or normalize-space(.) = "value" */
static mux_formula equals(mux_logic *logic, mux_str value, bool collapsed) {
    mux_term terms[4] = {{.op = MUX_TERM_SELF}, {.op = MUX_TERM_NORMALIZE_SPACE, .operands = 1}};
    size_t count = collapsed ? 2 : 1;
    terms[count++] = (mux_term){MUX_TERM_STRING, .text = value};
    terms[count++] = (mux_term){MUX_TERM_EQUAL, .operands = 2};
    return mux_value(logic, (mux_value_test){terms, count});
}

/* substring-after(normalize-space(.), ":") = "local" */
static mux_formula has_local_part(mux_logic *logic, mux_str local) {
    const mux_term terms[] = {
        {.op = MUX_TERM_SELF},
        {MUX_TERM_NORMALIZE_SPACE, .operands = 1},
        {MUX_TERM_STRING, .text = mux_str_of(":")},
        {MUX_TERM_SUBSTRING_AFTER, .operands = 2},
        {MUX_TERM_STRING, .text = local},
        {MUX_TERM_EQUAL, .operands = 2},
    };
    return mux_value(logic, (mux_value_test){terms, MUX_COUNT_OF(terms)});
}

static mux_formula value_fits(mux_logic *logic, const mux_datatype *type) {
    if (type->kind != MUX_VALUE_LISTED && type->kind != MUX_VALUE_TYPE)
        return MUX_TRUE;
    mux_formula fits = MUX_FALSE;
    for (size_t i = 0; i < type->value_count; i++) {
        fits = mux_or(logic, fits, equals(logic, type->values[i], type->collapsed));
        if (type->kind == MUX_VALUE_TYPE)
            fits = mux_or(logic, fits, has_local_part(logic, type->values[i]));
    }
    return fits;
}

static mux_formula no_child(mux_logic *logic, mux_formula wrong) {
    return mux_not(logic, mux_some(logic, MUX_MOVE_CHILD, wrong));
}

static mux_formula attributes_fit(mux_logic *logic, const mux_element_type *type) {
    mux_formula present = MUX_TRUE, allowed = MUX_FALSE, wrong = MUX_FALSE;
    for (size_t i = 0; i < type->attribute_count; i++) {
        const mux_attribute_use *attribute = &type->attributes[i];
        mux_formula named = mux_name(logic, attribute->name);
        mux_formula misfit = mux_not(logic, value_fits(logic, &attribute->value));
        allowed = mux_or(logic, allowed, named);
        wrong = mux_or(logic, wrong, mux_and(logic, named, misfit));
        if (attribute->required)
            present = mux_and(logic, present, mux_some(logic, MUX_MOVE_CHILD, named));
    }
    for (size_t i = 0; i < type->wildcard_count; i++)
        allowed = mux_or(logic, allowed, mux_name_class_formula(logic, type->wildcards[i]));
    mux_formula stray = mux_and(logic, mux_is_kind(logic, MUX_ATTRIBUTE), mux_not(logic, allowed));
    return mux_and(logic, present, no_child(logic, mux_or(logic, stray, wrong)));
}

static mux_formula text_fits(mux_logic *logic, const mux_element_type *type) {
    if (type->text == MUX_TEXT_VALUE)
        return value_fits(logic, &type->value);
    mux_formula wrong = mux_is_kind(logic, MUX_TEXT);
    if (type->text == MUX_TEXT_SPACE)
        wrong = mux_and(logic, wrong, mux_not(logic, equals(logic, mux_str_of(""), true)));
    return no_child(logic, wrong);
}

/* All that a type asks of an element but its name. */
static mux_formula body_of(const encoder *e, const mux_element_type *type) {
    mux_formula body = sequence_in(e, MUX_MOVE_FCHILD, type->content);
    if (e->scope == MUX_SCHEMA_ELEMENTS)
        return body;
    body = mux_and(e->logic, body, attributes_fit(e->logic, type));
    return mux_and(e->logic, body, text_fits(e->logic, type));
}

/* Returns where an element breaks the local type that its name gives it. */
static mux_formula encode_types(encoder *e) {
    mux_logic *logic = e->logic;
    mux_formula broken = MUX_FALSE;
    for (size_t t = 0; t < e->schema->type_count; t++) {
        mux_formula body = body_of(e, &e->schema->types[t]);
        if (e->is_local[t])
            broken = mux_or(logic, broken, mux_and(logic, e->types[t], mux_not(logic, body)));
        else
            e->types[t] = mux_and(logic, e->types[t], body);
    }
    return broken;
}

static void encode_states(encoder *e) {
    const mux_schema *schema = e->schema;
    mux_logic *logic = e->logic;
    for (size_t c = 0; c < schema->choice_count; c++)
        for (size_t i = 0; i < schema->choices[c].count; i++)
            e->choices[c] = mux_or(logic, e->choices[c], e->types[schema->choices[c].types[i]]);
    for (size_t q = 0; q < schema->state_count; q++) {
        mux_formula body = MUX_FALSE;
        for (size_t i = 0; i < schema->states[q].edge_count; i++) {
            mux_schema_edge edge = schema->states[q].edges[i];
            mux_formula rest = sequence_in(e, MUX_MOVE_RIGHT, edge.next);
            body = mux_or(logic, body, mux_and(logic, e->choices[edge.choice], rest));
        }
        if (schema->states[q].edge_count)
            mux_define(logic, e->states[q], body);
    }
}

static mux_formula encode(encoder *e) {
    mux_logic *logic = e->logic;
    for (size_t q = 0; q < e->schema->state_count; q++)
        if (e->schema->states[q].edge_count)
            e->states[q] = mux_declare(logic, mux_str_of("State"), MUX_LEAST);
    mux_formula broken = encode_types(e);
    encode_states(e);

    mux_formula flawed = mux_declare(logic, mux_str_of("Flawed"), MUX_LEAST);
    mux_define(logic, flawed,
               mux_or(logic, broken, mux_some_element(logic, MUX_MOVE_CHILD, flawed)));
    mux_formula is_root = mux_all_elements(logic, MUX_MOVE_PARENT, MUX_FALSE);
    return mux_and(logic, mux_and(logic, is_root, e->states[e->schema->start]),
                   mux_not(logic, flawed));
}

bool mux_schema_constraint(mux_logic *logic, const mux_schema *schema, mux_schema_scope scope,
                           mux_selection *selection, mux_error *error) {
    encoder e = {.logic = logic, .schema = schema, .scope = scope};
    e.states = MUX_NEW(&e.arena, mux_formula, schema->state_count);
    e.choices = MUX_NEW(&e.arena, mux_formula, schema->choice_count);
    e.types = MUX_NEW(&e.arena, mux_formula, schema->type_count);
    e.is_local = MUX_NEW(&e.arena, bool, schema->type_count);
    if (!e.arena.failed)
        find_local_types(&e);
    bool ok = !e.arena.failed;
    if (ok)
        *selection = mux_select(logic, encode(&e),
                                scope == MUX_SCHEMA_ELEMENTS ? MUX_VIEW_ELEMENTS : MUX_VIEW_ALL);
    mux_arena_free(&e.arena);
    return ok ? mux_logic_check(logic, error) : mux_fail_memory(error);
}
