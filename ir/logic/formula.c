#include "ir/logic/formula.h"

#include "ir/logic/keys.h"

const char *mux_move_name(mux_move move) {
#define X(move, spelling) spelling,
    static const char *const names[] = {MUX_MOVES(X)};
#undef X
    return names[move];
}

static mux_formula fail(mux_logic *logic) {
    logic->failed = true;
    return MUX_FALSE;
}

static mux_formula share(mux_logic *logic, mux_op op, unsigned way, uint32_t kinds, mux_formula a,
                         mux_formula b, uint32_t index) {
    mux_formula_node node = {(uint8_t)op, (uint8_t)way, (uint16_t)kinds, a, b, index};
    uint32_t id = MUX_RESERVE(logic->nodes, 1)
                      ? mux_intern_add(&logic->node_keys, &node, sizeof node)
                      : MUX_NONE;
    /* ir/wata packs a formula and a sign into 32 bits. */
    if (id >= INT32_MAX)
        return fail(logic);
    if (id == logic->nodes.count)
        logic->nodes.items[logic->nodes.count++] = node;
    return id;
}

mux_logic *mux_logic_new(void) {
    mux_logic *logic = calloc(1, sizeof *logic);
    if (!logic)
        return NULL;
    share(logic, MUX_OP_FALSE, 0, 0, 0, 0, 0);
    share(logic, MUX_OP_TRUE, 0, MUX_VIEW_ALL, 0, 0, 0);
    if (!logic->failed)
        return logic;
    mux_logic_free(logic);
    return NULL;
}

void mux_logic_free(mux_logic *logic) {
    if (!logic)
        return;
    free(logic->nodes.items);
    free(logic->names.items);
    free(logic->values.items);
    free(logic->counts.items);
    free(logic->variables.items);
    free(logic->expressions.items);
    mux_arena_free(&logic->arena);
    mux_intern_free(&logic->node_keys);
    mux_intern_free(&logic->name_keys);
    mux_intern_free(&logic->value_keys);
    mux_intern_free(&logic->count_keys);
    mux_intern_free(&logic->expression_keys);
    mux_buffer_free(&logic->key);
    free(logic);
}

bool mux_logic_check(const mux_logic *logic, mux_error *error) {
    return !(logic->failed || logic->arena.failed) || mux_fail_memory(error);
}

static mux_name_test copy_name(mux_logic *logic, mux_name_test test) {
    test.name = mux_arena_str(&logic->arena, test.name);
    test.uri = mux_arena_str(&logic->arena, test.uri);
    return test;
}

mux_formula mux_name(mux_logic *logic, mux_name_test test) {
    if (!test.kinds)
        return MUX_FALSE;
    if (test.match == MUX_NAME_ANY && test.kinds == MUX_VIEW_ALL)
        return MUX_TRUE;
    mux_key_name(&logic->key, &test);
    uint32_t index =
        MUX_RESERVE(logic->names, 1) ? mux_take_key(logic, &logic->name_keys) : MUX_NONE;
    if (index == MUX_NONE)
        return fail(logic);
    if (index == logic->names.count)
        logic->names.items[logic->names.count++] = copy_name(logic, test);
    return share(logic, MUX_OP_NAME, 0, test.kinds, 0, 0, index);
}

mux_formula mux_is_kind(mux_logic *logic, uint32_t kinds) {
    return mux_name(logic, (mux_name_test){.kinds = kinds, .match = MUX_NAME_ANY});
}

mux_value_test mux_keep_value_test(mux_logic *logic, mux_value_test test) {
    mux_term *terms = mux_arena_copy(&logic->arena, test.terms, test.count, sizeof *terms);
    for (size_t i = 0; terms && i < test.count; i++) {
        terms[i].text = mux_arena_str(&logic->arena, terms[i].text);
        terms[i].name = copy_name(logic, terms[i].name);
    }
    return (mux_value_test){terms, terms ? test.count : 0};
}

mux_formula mux_value_formula(mux_logic *logic, mux_value_test test) {
    if (!MUX_RESERVE(logic->values, 1))
        return fail(logic);
    for (size_t i = 0; i < test.count; i++) {
        const mux_term *term = &test.terms[i];
        mux_buffer_append(&logic->key, (uint32_t[]){term->op, term->operands},
                          2 * sizeof(uint32_t));
        mux_buffer_append(&logic->key, &term->number, sizeof term->number);
        mux_key_str(&logic->key, term->text);
        mux_key_name(&logic->key, &term->name);
    }
    uint32_t index = mux_take_key(logic, &logic->value_keys);
    if (index == MUX_NONE)
        return fail(logic);
    if (index == logic->values.count) {
        logic->values.items[logic->values.count++] = mux_keep_value_test(logic, test);
        logic->failed |= logic->arena.failed;
    }
    return share(logic, MUX_OP_VALUE, 0, MUX_VIEW_ALL, 0, 0, index);
}

mux_formula mux_not(mux_logic *logic, mux_formula a) {
    if (a == MUX_FALSE || a == MUX_TRUE)
        return a == MUX_FALSE;
    mux_formula_node node = mux_node_of(logic, a);
    return node.op == MUX_OP_NOT ? node.a : share(logic, MUX_OP_NOT, 0, MUX_VIEW_ALL, a, 0, 0);
}

/* A cheap syntactic check, which may miss an implication. */
static bool implies(const mux_logic *logic, mux_formula a, mux_formula b) {
    mux_formula_node from = mux_node_of(logic, a), to = mux_node_of(logic, b);
    if (a == b || a == MUX_FALSE || b == MUX_TRUE)
        return true;
    if (to.op == MUX_OP_NAME && logic->names.items[to.index].match == MUX_NAME_ANY)
        return !(from.kinds & ~to.kinds);
    if (to.op == MUX_OP_NOT && !(from.kinds & mux_node_of(logic, to.a).kinds))
        return true;
    return (from.op == MUX_OP_AND && (from.a == b || from.b == b)) ||
           (to.op == MUX_OP_OR && (to.a == a || to.b == a));
}

mux_formula mux_and(mux_logic *logic, mux_formula a, mux_formula b) {
    uint32_t kinds = mux_node_of(logic, a).kinds & mux_node_of(logic, b).kinds;
    if (!kinds)
        return MUX_FALSE;
    if (implies(logic, a, b))
        return a;
    return implies(logic, b, a) ? b : share(logic, MUX_OP_AND, 0, kinds, a, b, 0);
}

mux_formula mux_or(mux_logic *logic, mux_formula a, mux_formula b) {
    uint32_t kinds = mux_node_of(logic, a).kinds | mux_node_of(logic, b).kinds;
    if (implies(logic, b, a))
        return a;
    return implies(logic, a, b) ? b : share(logic, MUX_OP_OR, 0, kinds, a, b, 0);
}

mux_formula mux_some(mux_logic *logic, mux_move move, mux_formula a) {
    return a == MUX_FALSE ? a : share(logic, MUX_OP_SOME, move, MUX_VIEW_ALL, a, 0, 0);
}

mux_formula mux_all(mux_logic *logic, mux_move move, mux_formula a) {
    return mux_not(logic, mux_some(logic, move, mux_not(logic, a)));
}

mux_formula mux_some_element(mux_logic *logic, mux_move move, mux_formula a) {
    return a == MUX_FALSE ? a : share(logic, MUX_OP_SOME_ELEMENT, move, MUX_VIEW_ALL, a, 0, 0);
}

mux_formula mux_all_elements(mux_logic *logic, mux_move move, mux_formula a) {
    return mux_not(logic, mux_some_element(logic, move, mux_not(logic, a)));
}

mux_formula mux_eventually(mux_logic *logic, mux_move move, mux_formula a) {
    if (a == MUX_FALSE || a == MUX_TRUE)
        return a;
    mux_formula rest = mux_declare(logic, (mux_str){0}, MUX_UNIQUE);
    mux_define(logic, rest, mux_or(logic, a, mux_some(logic, move, rest)));
    return rest;
}

/* Moves both ends onto members, so that equal sets get equal keys. False for the empty set. */
static bool tighten(mux_counts *counts) {
    uint64_t modulus = counts->modulus, least = counts->least;
    if (counts->remainder >= modulus)
        return false;
    least += (counts->remainder + modulus - least % modulus) % modulus;
    if (least > counts->most || least >= MUX_UNBOUNDED)
        return false;
    counts->least = (uint32_t)least;
    if (counts->most != MUX_UNBOUNDED)
        counts->most -= (counts->most - counts->least) % counts->modulus;
    if (counts->least == counts->most)
        *counts = (mux_counts){counts->least, counts->most, 1, 0};
    return true;
}

static mux_formula share_count(mux_logic *logic, mux_op op, mux_axis axis, mux_formula a,
                               mux_formula b, mux_counts counts) {
    if (!tighten(&counts))
        return MUX_FALSE;
    uint32_t index = MUX_RESERVE(logic->counts, 1)
                         ? mux_intern_add(&logic->count_keys, &counts, sizeof counts)
                         : MUX_NONE;
    if (index == MUX_NONE)
        return fail(logic);
    if (index == logic->counts.count)
        logic->counts.items[logic->counts.count++] = counts;
    return share(logic, op, axis, MUX_VIEW_ALL, a, b, index);
}

mux_formula mux_count(mux_logic *logic, mux_axis axis, mux_formula counted, mux_counts counts) {
    if (counted == MUX_FALSE)
        return counts.modulus && mux_counts_contain(counts, 0) && counts.remainder == 0;
    return share_count(logic, MUX_OP_COUNT, axis, counted, MUX_FALSE, counts);
}

mux_formula mux_nth(mux_logic *logic, mux_axis axis, mux_formula counted, mux_formula target,
                    mux_counts counts) {
    return target == MUX_FALSE ? MUX_FALSE
                               : share_count(logic, MUX_OP_NTH, axis, counted, target, counts);
}

mux_formula mux_declare(mux_logic *logic, mux_str name, mux_fixpoint fixpoint) {
    mux_variable variable = {mux_arena_str(&logic->arena, name), fixpoint, MUX_FALSE};
    if (!MUX_PUSH(logic->variables, variable))
        return fail(logic);
    return share(logic, MUX_OP_VARIABLE, 0, MUX_VIEW_ALL, 0, 0,
                 (uint32_t)logic->variables.count - 1);
}

mux_formula *mux_declare_many(mux_logic *logic, size_t count) {
    mux_formula *variables = MUX_NEW(&logic->arena, mux_formula, count);
    for (size_t i = 0; variables && i < count; i++)
        variables[i] = mux_declare(logic, (mux_str){0}, MUX_UNIQUE);
    return variables;
}

void mux_define(mux_logic *logic, mux_formula variable, mux_formula body) {
    mux_formula_node node = mux_node_of(logic, variable);
    if (node.op == MUX_OP_VARIABLE)
        logic->variables.items[node.index].body = body;
}
