/* Each state is a variable that holds where a node and its later siblings are in that state.
 *
 * A type that shares its name with no other is local: a content model needs only that name, and one
 * rule over the whole tree holds each element of that name to the type. So in a DTD no recursion
 * mixes `fchild` with `right`; only the types that a name leaves open are checked from above. */
#include "ir/schema/constraint.h"

#include "runtime/support/error.h"

/* A formula that a local type gives to the elements of its name. */
typedef struct rule {
    mux_formula given, name;
} rule;

typedef MUX_ARRAY(rule) rules;

typedef struct encoder {
    mux_logic *logic;
    const mux_schema *schema;
    mux_schema_scope scope;
    mux_arena arena;
    mux_formula *states, *choices, *types;
    bool *is_local;
    rules demands; /* each must hold at the element */
    rules permits; /* at each of its attributes, one must hold */
    MUX_ARRAY(mux_term) terms;
    mux_intern repeated_names;
    MUX_ARRAY(mux_formula) repeated;
    bool failed;
} encoder;

static mux_formula named(mux_logic *logic, mux_name_class names) {
    mux_formula excepted = MUX_FALSE;
    for (size_t i = 0; i < names.except_count; i++)
        excepted = mux_or(logic, excepted, mux_name(logic, names.except[i]));
    return mux_and(logic, mux_name(logic, names.test), mux_not(logic, excepted));
}

static void find_local_types(encoder *e) {
    const mux_element_type *types = e->schema->types;
    size_t count = e->schema->type_count;
    for (size_t t = 0; t < count; t++)
        e->types[t] = t && mux_is_same_wildcard(&types[t - 1], &types[t])
                          ? e->types[t - 1]
                          : named(e->logic, types[t].name);
    uint32_t *uses = MUX_NEW(&e->arena, uint32_t, e->logic->nodes.count);
    for (size_t t = 0; uses && t < count; t++)
        uses[e->types[t]]++;
    for (size_t t = 0; uses && t < count; t++)
        e->is_local[t] = uses[e->types[t]] == 1 && !mux_is_wildcard(&types[t]);
    for (size_t wide = 0; wide < count; wide++) {
        bool is_new =
            mux_is_wildcard(&types[wide]) && (!wide || e->types[wide] != e->types[wide - 1]);
        for (size_t t = 0; is_new && t < count; t++)
            e->is_local[t] =
                e->is_local[t] && !mux_name_class_has(types[wide].name, types[t].name.test);
    }
}

/* The sequence that starts one move away is in the state. */
static mux_formula sequence_in(const encoder *e, mux_move move, uint32_t state) {
    bool final = e->schema->states[state].final;
    if (e->scope == MUX_SCHEMA_ELEMENTS)
        return (final ? mux_all_elements : mux_some_element)(e->logic, move, e->states[state]);
    return (final ? mux_all : mux_some)(e->logic, move, e->states[state]);
}

/* A state that no node can be in needs no variable. */
static bool has_variable(const encoder *e, size_t state) {
    return e->schema->states[state].edge_count || e->scope != MUX_SCHEMA_ELEMENTS;
}

static void add_term(encoder *e, mux_term_op op, uint32_t operands, mux_str text) {
    e->failed |= !MUX_PUSH(e->terms, (mux_term){op, operands, .text = text});
}

/* ... or . = "value", where . may be normalised, and then cut to what follows a colon. */
static void add_equality(encoder *e, mux_str value, bool collapsed, bool after_colon) {
    const mux_str none = {0};
    bool is_first = e->terms.count == 0;
    add_term(e, MUX_TERM_SELF, 0, none);
    if (collapsed)
        add_term(e, MUX_TERM_NORMALIZE_SPACE, 1, none);
    if (after_colon) {
        add_term(e, MUX_TERM_STRING, 0, mux_str_of(":"));
        add_term(e, MUX_TERM_SUBSTRING_AFTER, 2, none);
    }
    add_term(e, MUX_TERM_STRING, 0, value);
    add_term(e, MUX_TERM_EQUAL, 2, none);
    if (!is_first)
        add_term(e, MUX_TERM_OR, 2, none);
}

static mux_formula value_fits(encoder *e, const mux_datatype *type) {
    if (type->kind != MUX_VALUE_LISTED && type->kind != MUX_VALUE_TYPE)
        return MUX_TRUE;
    e->terms.count = 0;
    for (size_t i = 0; i < type->value_count; i++) {
        add_equality(e, type->values[i], type->collapsed, false);
        if (type->kind == MUX_VALUE_TYPE)
            add_equality(e, type->values[i], type->collapsed, true);
    }
    return e->failed
               ? MUX_FALSE
               : mux_value_formula(e->logic, (mux_value_test){e->terms.items, e->terms.count});
}

static void demand(encoder *e, size_t type, mux_formula formula) {
    if (e->is_local[type])
        e->failed |= !MUX_PUSH(e->demands, (rule){formula, e->types[type]});
    else
        e->types[type] = mux_and(e->logic, e->types[type], formula);
}

/* Holds where some attribute is not `allowed`. */
static mux_formula has_stray(mux_logic *logic, mux_formula allowed) {
    return mux_some(logic, MUX_MOVE_CHILD,
                    mux_and(logic, mux_is_kind(logic, MUX_ATTRIBUTE), mux_not(logic, allowed)));
}

static void permit(encoder *e, size_t type, mux_formula attribute, mux_formula *allowed) {
    if (e->is_local[type])
        e->failed |= !MUX_PUSH(e->permits, (rule){attribute, e->types[type]});
    else
        *allowed = mux_or(e->logic, *allowed, attribute);
}

static void encode_attributes(encoder *e, size_t t) {
    const mux_element_type *type = &e->schema->types[t];
    mux_logic *logic = e->logic;
    mux_formula allowed = MUX_FALSE, listed = MUX_FALSE;
    for (size_t i = 0; i < type->attribute_count; i++) {
        const mux_attribute_use *use = &type->attributes[i];
        mux_formula name = mux_name(logic, use->name), fits = value_fits(e, &use->value);
        permit(e, t, mux_and(logic, name, fits), &allowed);
        if (fits != MUX_TRUE)
            listed = mux_or(logic, listed, name);
        if (use->required)
            demand(e, t, mux_some(logic, MUX_MOVE_CHILD, name));
    }
    for (size_t i = 0; i < type->wildcard_count; i++)
        permit(e, t, mux_and(logic, named(logic, type->wildcards[i]), mux_not(logic, listed)),
               &allowed);
    if (!e->is_local[t])
        demand(e, t, mux_not(logic, has_stray(logic, allowed)));
}

static mux_formula text_fits(encoder *e, const mux_element_type *type) {
    static const mux_str nothing = {"", 0};
    static const mux_datatype space = {MUX_VALUE_LISTED, true, &nothing, .value_count = 1};
    mux_logic *logic = e->logic;
    if (type->text == MUX_TEXT_VALUE)
        return value_fits(e, &type->value);
    mux_formula wrong = mux_is_kind(logic, MUX_TEXT);
    if (type->text == MUX_TEXT_SPACE)
        wrong = mux_and(logic, wrong, mux_not(logic, value_fits(e, &space)));
    return mux_not(logic, mux_some(logic, MUX_MOVE_CHILD, wrong));
}

/* Holds at an element whose name some later sibling has too. */
static mux_formula is_repeated(encoder *e, mux_formula name) {
    uint32_t index = MUX_RESERVE(e->repeated, 1)
                         ? mux_intern_add(&e->repeated_names, &name, sizeof name)
                         : MUX_NONE;
    e->failed |= index == MUX_NONE;
    if (index == e->repeated.count) {
        mux_formula later = mux_declare(e->logic, mux_str_of("Later"), MUX_LEAST);
        mux_define(e->logic, later,
                   mux_some_element(e->logic, MUX_MOVE_RIGHT, mux_or(e->logic, name, later)));
        e->repeated.items[e->repeated.count++] = mux_and(e->logic, name, later);
    }
    return e->failed ? MUX_FALSE : e->repeated.items[index];
}

static mux_formula obeys_all_group(encoder *e, mux_all_group all) {
    mux_logic *logic = e->logic;
    mux_formula repeats = MUX_FALSE, complete = MUX_TRUE;
    for (const mux_all_member *member = all.members; member < all.members + all.count; member++) {
        mux_formula name = MUX_FALSE;
        for (size_t i = 0; i < member->choice.count; i++)
            name =
                mux_or(logic, name, named(logic, e->schema->types[member->choice.types[i]].name));
        repeats = mux_or(logic, repeats, is_repeated(e, name));
        if (member->required)
            complete = mux_and(logic, complete, mux_some_element(logic, MUX_MOVE_CHILD, name));
    }
    if (all.may_be_empty)
        complete = mux_or(logic, complete, mux_all_elements(logic, MUX_MOVE_CHILD, MUX_FALSE));
    return mux_and(logic, complete,
                   mux_not(logic, mux_some_element(logic, MUX_MOVE_CHILD, repeats)));
}

static int compare_rules(const void *a, const void *b) {
    const rule *left = a, *right = b;
    if (left->given != right->given)
        return left->given < right->given ? -1 : 1;
    return (left->name > right->name) - (left->name < right->name);
}

/* Many types give the same formula. Leaves one rule for each, with all their names. */
static void merge_rules(mux_logic *logic, rules *list) {
    if (list->count)
        qsort(list->items, list->count, sizeof *list->items, compare_rules);
    size_t kept = 0;
    for (size_t i = 0; i < list->count; i++) {
        rule next = list->items[i];
        if (kept && list->items[kept - 1].given == next.given)
            next.name = mux_or(logic, list->items[--kept].name, next.name);
        list->items[kept++] = next;
    }
    list->count = kept;
}

/* Returns where an element breaks the local type that its name gives it. */
static mux_formula encode_types(encoder *e) {
    mux_logic *logic = e->logic;
    mux_formula checked = MUX_FALSE, allowed = MUX_FALSE, broken = MUX_FALSE;
    for (size_t t = 0; t < e->schema->type_count; t++) {
        demand(e, t, sequence_in(e, MUX_MOVE_FCHILD, e->schema->types[t].content));
        if (e->schema->types[t].all.count)
            demand(e, t, obeys_all_group(e, e->schema->types[t].all));
        if (e->scope == MUX_SCHEMA_ELEMENTS)
            continue;
        encode_attributes(e, t);
        demand(e, t, text_fits(e, &e->schema->types[t]));
        if (e->is_local[t])
            checked = mux_or(logic, checked, e->types[t]);
    }
    merge_rules(logic, &e->demands);
    merge_rules(logic, &e->permits);
    for (size_t i = 0; i < e->demands.count; i++) {
        rule r = e->demands.items[i];
        broken = mux_or(logic, broken, mux_and(logic, r.name, mux_not(logic, r.given)));
    }
    for (size_t i = 0; i < e->permits.count; i++) {
        rule r = e->permits.items[i];
        allowed = mux_or(logic, allowed,
                         mux_and(logic, mux_some(logic, MUX_MOVE_PARENT, r.name), r.given));
    }
    return mux_or(logic, broken, mux_and(logic, checked, has_stray(logic, allowed)));
}

static void encode_states(encoder *e) {
    const mux_schema *schema = e->schema;
    mux_logic *logic = e->logic;
    for (size_t c = 0; c < schema->choice_count; c++)
        for (size_t i = 0; i < schema->choices[c].count; i++)
            e->choices[c] = mux_or(logic, e->choices[c], e->types[schema->choices[c].types[i]]);
    for (uint32_t q = 0; q < schema->state_count; q++) {
        /* Passing over the other nodes here takes half the states that element moves would. */
        mux_formula body = MUX_FALSE;
        if (e->scope == MUX_SCHEMA_STRUCTURE)
            body = mux_and(logic, mux_is_kind(logic, MUX_ATTRIBUTE | MUX_VIEW_CONTENT),
                           sequence_in(e, MUX_MOVE_RIGHT, q));
        for (size_t i = 0; i < schema->states[q].edge_count; i++) {
            mux_schema_edge edge = schema->states[q].edges[i];
            mux_formula rest = sequence_in(e, MUX_MOVE_RIGHT, edge.next);
            body = mux_or(logic, body, mux_and(logic, e->choices[edge.choice], rest));
        }
        if (has_variable(e, q))
            mux_define(logic, e->states[q], body);
    }
}

static mux_formula encode(encoder *e) {
    mux_logic *logic = e->logic;
    for (size_t q = 0; q < e->schema->state_count; q++)
        if (has_variable(e, q))
            e->states[q] = mux_declare(logic, mux_str_of("State"), MUX_LEAST);
    mux_formula broken = encode_types(e);
    encode_states(e);

    mux_formula flawed = mux_declare(logic, mux_str_of("Flawed"), MUX_LEAST);
    mux_define(logic, flawed,
               mux_or(logic, broken, mux_some_element(logic, MUX_MOVE_CHILD, flawed)));
    mux_formula is_root = mux_and(logic, mux_is_kind(logic, MUX_ELEMENT),
                                  mux_all_elements(logic, MUX_MOVE_PARENT, MUX_FALSE));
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
    if (!e.arena.failed)
        *selection = mux_select(logic, encode(&e),
                                scope == MUX_SCHEMA_ELEMENTS ? MUX_VIEW_ELEMENTS : MUX_VIEW_ALL);
    bool ok = !e.arena.failed && !e.failed;
    free(e.demands.items);
    free(e.permits.items);
    free(e.terms.items);
    free(e.repeated.items);
    mux_intern_free(&e.repeated_names);
    mux_arena_free(&e.arena);
    return ok ? mux_logic_check(logic, error) : mux_fail_memory(error);
}
