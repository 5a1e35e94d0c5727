/* What a selection needs of the logic's expressions, and what it reads through them. */
#include "ir/logic/expressions.h"
#include "ir/logic/mark.h"
#include "ir/logic/rewrite.h"

/* Formulas and expressions are numbered together, the expressions last. */
typedef struct search {
    const mux_logic *logic;
    uint8_t *marks;
    uint32_t *stack;
    size_t depth;
} search;

static void reach(search *s, size_t number) {
    if (!s->marks[number])
        s->stack[s->depth++] = (uint32_t)number;
    s->marks[number] |= MUX_IS_USED;
}

/* The expression's number plus 1; 0 for any other formula. */
static uint32_t expression_of(const mux_logic *logic, mux_formula_node node) {
    uint32_t test =
        node.op == MUX_OP_VALUE ? mux_expression_of_test(logic->values.items[node.index]) : 0;
    return test <= logic->expressions.count ? test : 0;
}

static void visit(search *s, uint32_t number) {
    size_t formulas = s->logic->nodes.count;
    if (number >= formulas) {
        const mux_expression *e =
            &mux_pooled_at(s->logic, (uint32_t)(number - formulas))->expression;
        for (size_t i = 0; i < e->operand_count; i++)
            reach(s, formulas + e->operands[i]);
        for (size_t i = 0; i < e->step_count; i++)
            reach(s, e->steps[i].output);
        return;
    }
    mux_formula_node node = mux_node_of(s->logic, number);
    reach(s, node.op == MUX_OP_VARIABLE ? s->logic->variables.items[node.index].body : node.a);
    reach(s, node.b);
    uint32_t test = expression_of(s->logic, node);
    if (test) {
        reach(s, formulas + test - 1);
        s->marks[formulas + test - 1] |= MUX_IS_TEST;
    }
}

const uint8_t *mux_find_used_expressions(const mux_selection *selection) {
    mux_logic *logic = selection->logic;
    const mux_outline *outline = &selection->outline;
    if (!logic->expressions.count)
        return MUX_NEW(&logic->arena, uint8_t, 1);
    size_t formulas = logic->nodes.count, count = formulas + logic->expressions.count;
    search s = {logic, MUX_NEW(&logic->arena, uint8_t, count), calloc(count, sizeof(uint32_t)), 0};
    if (!s.marks || !s.stack) {
        free(s.stack);
        return NULL;
    }
    reach(&s, selection->selected);
    for (size_t i = 0; i < selection->field_output_count; i++)
        reach(&s, selection->field_outputs[i]);
    for (size_t i = 0; i < outline->field_count; i++)
        if (outline->fields[i].expression)
            reach(&s, formulas + outline->fields[i].expression - 1);
    for (size_t i = 0; i < outline->rule_count; i++) {
        if (outline->rules[i].test)
            reach(&s, formulas + outline->rules[i].test - 1);
        if (outline->rules[i].message)
            reach(&s, formulas + outline->rules[i].message - 1);
    }
    if (outline->shape != MUX_SHAPE_NODES)
        reach(&s, formulas + outline->result);
    while (s.depth)
        visit(&s, s.stack[--s.depth]);
    free(s.stack);
    return s.marks + formulas;
}

bool mux_require_regular(const mux_selection *selection, const char *what, mux_error *error) {
    const uint8_t *used = mux_find_used_expressions(selection);
    for (size_t i = 0; used && i < selection->logic->expressions.count; i++)
        if (used[i])
            return mux_fail(error, MUX_ERROR_UNSUPPORTED,
                            "%s takes only regular queries, and this one computes with values",
                            what);
    return used || mux_fail_memory(error);
}

typedef struct gatherer {
    mux_logic *logic;
    uint32_t first_output;
    uint32_t *outputs; /* of each formula, or 0 */
    mux_formula *sets;
    size_t set_count;
} gatherer;

static bool may_ask_for_place(const mux_pooled *p) {
    unsigned op = p->expression.op;
    return p->may_fail || op == MUX_TERM_MATCHES || op == MUX_EXPR_NODE_PATH ||
           op == MUX_EXPR_LINE_NUMBER;
}

static mux_expression for_plan(gatherer *g, const mux_pooled *p) {
    enum {
        MOST_QUOTED = 100
    };
    mux_expression e = p->expression;
    mux_field_step *steps = mux_arena_copy(&g->logic->arena, e.steps, e.step_count, sizeof *steps);
    for (size_t i = 0; steps && i < e.step_count; i++) {
        uint32_t *output = &g->outputs[steps[i].output];
        if (!*output) {
            *output = g->first_output + (uint32_t)g->set_count;
            g->sets[g->set_count++] = steps[i].output;
        }
        steps[i].output = *output;
    }
    e.steps = steps;
    size_t quoted = may_ask_for_place(p) ? MOST_QUOTED : 0;
    while (quoted && quoted < e.source.size && mux_continues_character(e.source.data[quoted]))
        quoted--;
    e.source.size = quoted < e.source.size ? quoted : e.source.size;
    return e;
}

bool mux_gather_expressions(const mux_selection *selection, mux_outline *outline,
                            mux_step_sets *sets, mux_error *error) {
    mux_logic *logic = selection->logic;
    const uint8_t *used = mux_find_used_expressions(selection);
    size_t count = used ? logic->expressions.count : 0;
    while (count && !used[count - 1])
        count--;
    size_t room = count ? logic->nodes.count : 0;
    gatherer g = {logic, 1 + (uint32_t)selection->field_output_count,
                  MUX_NEW(&logic->arena, uint32_t, room), MUX_NEW(&logic->arena, mux_formula, room),
                  0};
    mux_expression *kept = MUX_NEW(&logic->arena, mux_expression, count);
    /* Unused expressions keep their places, since value tests name the others by number. */
    for (uint32_t i = 0; !logic->arena.failed && i < count; i++) {
        kept[i] = used[i] ? for_plan(&g, mux_pooled_at(logic, i))
                          : (mux_expression){.op = MUX_TERM_FALSE};
        outline->uses_places |= used[i] && may_ask_for_place(mux_pooled_at(logic, i));
    }
    outline->expressions = kept;
    outline->expression_count = count;
    *sets = (mux_step_sets){g.sets, g.set_count};
    return (used || mux_fail_memory(error)) && mux_logic_check(logic, error);
}

/* An expression's test becomes a variable, to be defined once what it reads has been rewritten. */
static mux_formula replace_expression(mux_logic *logic, mux_formula_node node, void *context) {
    uint32_t test = expression_of(logic, node);
    if (!test)
        return mux_rebuild(logic, node);
    return ((mux_formula *)context)[test - 1] = mux_declare(logic, (mux_str){0}, MUX_UNIQUE);
}

bool mux_find_reads(const mux_selection *selection, mux_reads *reads, mux_error *error) {
    mux_logic *logic = selection->logic;
    size_t count = logic->expressions.count;
    *reads = (mux_reads){
        {selection->selected, mux_and(logic, selection->selected, selection->field_reads)}, false};
    if (!count)
        return true;
    const uint8_t *used = mux_find_used_expressions(selection);
    mux_formula *roots = MUX_NEW(&logic->arena, mux_formula, count + MUX_COUNT_OF(reads->roots));
    mux_formula *variables = MUX_NEW(&logic->arena, mux_formula, count);
    if (!used || !roots || !variables)
        return mux_fail_memory(error);
    for (uint32_t i = 0; i < count; i++) {
        roots[i] = mux_pooled_at(logic, i)->reads;
        reads->may_read_anything |=
            used[i] && mux_pooled_at(logic, i)->expression.op == MUX_EXPR_DEEP_EQUAL;
    }
    memcpy(roots + count, reads->roots, sizeof reads->roots);
    if (!mux_rewrite(logic, replace_expression, variables, roots,
                     count + MUX_COUNT_OF(reads->roots), error))
        return false;
    memcpy(reads->roots, roots + count, sizeof reads->roots);
    mux_formula p = mux_mark(logic, "p"), q = mux_mark(logic, "q");
    for (size_t i = 0; i < count; i++)
        mux_define(logic, variables[i], mux_or(logic, p, mux_and(logic, q, roots[i])));
    return mux_logic_check(logic, error);
}
