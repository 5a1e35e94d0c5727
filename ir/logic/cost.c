#include "ir/logic/cost.h"

#include "ir/logic/expressions.h"

/* How much the items of an expression overlap, over all the contexts in which it is evaluated. */
typedef enum spread {
    APART,    /* each item comes up only a few times in all */
    REPEATED, /* a context has a few, but many contexts may have the same */
    SHARED    /* many contexts may have the same long sequence, which a memo keeps */
} spread;

typedef struct binding {
    uint32_t variable;
    spread spread;
    unsigned loops;
    const struct binding *outer;
} binding;

typedef struct situation {
    unsigned loops; /* around it; with none, it has one context a document */
    spread context;
    const binding *bindings;
    uint32_t memo_anchor; /* it is in a memo, and runs once for each such ancestor; or 0 */
} situation;

typedef struct analysis {
    const mux_logic *logic;
    mux_cost *cost;
} analysis;

const char *mux_growth_words(mux_growth growth) {
    static const char *const words[] = {
        "linear in the document's size", "up to the document's size times its depth",
        "up to the square of the document's size, or a higher power"};
    return words[growth];
}

static void note(analysis *an, const mux_pooled *p, mux_growth growth, const char *reason) {
    if (growth > an->cost->growth)
        *an->cost = (mux_cost){growth, reason, p->query, p->expression.source};
}

static void go_through(analysis *an, const mux_pooled *p, spread items) {
    if (items == SHARED)
        note(an, p, MUX_POLYNOMIAL, "this goes through the same long sequence again and again");
}

static spread visit(analysis *an, uint32_t number, situation at);

static spread visit_path(analysis *an, const mux_pooled *p, situation at, spread from) {
    const mux_expression *e = &p->expression;
    go_through(an, p, from);
    if (!at.loops && mux_pooled_at(an->logic, *e->operands)->is_single)
        return APART;
    for (const mux_field_step *step = e->steps; step != e->steps + e->step_count; step++) {
        bool is_near = mux_axis_is_near(step->axis);
        if (e->variant != MUX_PATH_ALL || mux_is_single_step(step))
            from = is_near ? from : REPEATED;
        else if (mux_axis_climbs(step->axis) || (mux_axis_descends(step->axis) && from == APART))
            note(an, p, MUX_TIMES_DEPTH,
                 "this is listed anew for each of many nodes, which may nest");
        else if (!is_near || from != APART)
            note(an, p, MUX_POLYNOMIAL, "this is listed anew for each of many nodes");
        if (mux_axis_climbs(step->axis))
            from = REPEATED;
    }
    return from;
}

static spread visit_memo(analysis *an, const mux_pooled *p, situation at) {
    const mux_expression *e = &p->expression;
    if (e->operand_count > 1)
        visit(an, e->operands[1], at);
    bool is_by_node = e->variant == MUX_MEMO_BY_NODE;
    spread inner =
        visit(an, e->operands[0], (situation){is_by_node ? at.loops : 0, APART, NULL, p->anchor});
    if (!at.loops || (is_by_node && e->operand_count == 1 && at.context == APART))
        return inner;
    return p->is_single ? REPEATED : SHARED;
}

static spread visit_variable(const mux_pooled *p, situation at) {
    const binding *found = at.bindings;
    while (found && found->variable != p->expression.variant)
        found = found->outer;
    return found && found->loops == at.loops ? found->spread : p->is_single ? REPEATED : SHARED;
}

static spread visit_loop(analysis *an, const mux_pooled *p, situation at, spread items) {
    const mux_expression *e = &p->expression;
    bool repeats = e->op != MUX_EXPR_LET && !mux_pooled_at(an->logic, *e->operands)->is_single;
    binding bound = {e->variant, items, at.loops + repeats, at.bindings};
    situation inside = {bound.loops, repeats ? REPEATED : at.context, .bindings = &bound};
    if (!mux_binds_variable(e->op))
        inside = (situation){bound.loops, items, .bindings = at.bindings};
    if (e->op != MUX_EXPR_LET)
        go_through(an, p, items);
    spread body = visit(an, e->operands[1], inside);
    if (mux_operand_letter(e->op, 1) == 'b')
        return items;
    go_through(an, p, body);
    return body;
}

static spread visit_join(analysis *an, const mux_pooled *p, situation at) {
    const mux_expression *e = &p->expression;
    visit(an, e->operands[0], at);
    go_through(an, p, visit(an, e->operands[1], (situation){1, .context = APART}));
    go_through(an, p, visit(an, e->operands[e->op == MUX_EXPR_LOOKUP ? 2 : 0], at));
    if (e->op == MUX_EXPR_LOOKUP && !e->variant && at.loops)
        note(an, p, MUX_POLYNOMIAL,
             "this is looked up in a table, but many may find the same many nodes");
    return REPEATED;
}

static spread visit_function(analysis *an, const mux_pooled *p, situation at) {
    const mux_expression *e = &p->expression;
    /* A comparison makes one table or one bound of a shared side, unless its values may be
     * typed. */
    bool may_summarise = e->op >= MUX_TERM_EQUAL && e->op <= MUX_TERM_GREATER_EQUAL && !p->may_fail;
    spread widest = APART;
    for (size_t i = 0; i < e->operand_count; i++) {
        const mux_pooled *operand = mux_pooled_at(an->logic, e->operands[i]);
        spread items = visit(an, e->operands[i], at);
        if (e->op == MUX_EXPR_RANGE && operand->expression.op != MUX_TERM_NUMBER)
            note(an, p, MUX_POLYNOMIAL, "the document's size does not bound this range");
        if (items == SHARED && may_summarise)
            may_summarise = false;
        else if (strchr("vp*", mux_operand_letter(e->op, i)) &&
                 !(p->is_single && mux_operations[e->op].gives == '1'))
            go_through(an, p, items);
        widest = items > widest ? items : widest;
    }
    return widest == SHARED ? REPEATED : widest;
}

static spread visit(analysis *an, uint32_t number, situation at) {
    const mux_pooled *p = mux_pooled_at(an->logic, number);
    const mux_expression *e = &p->expression;
    /* Many nodes share an ancestor, but a memo that is keyed by it sees it only once. */
    bool is_anchor = p->is_single && at.memo_anchor == MUX_ANCHOR_ABOVE + number;
    switch (e->op) {
    case MUX_TERM_SELF:
        return at.context;
    case MUX_EXPR_VARIABLE:
        return visit_variable(p, at);
    case MUX_EXPR_MEMO:
        return visit_memo(an, p, at);
    case MUX_EXPR_PATH: {
        spread items = visit_path(an, p, at, visit(an, *e->operands, at));
        return is_anchor ? APART : items;
    }
    case MUX_EXPR_PARENT:
    case MUX_EXPR_ROOT:
        visit_function(an, p, at);
        return is_anchor || !at.loops ? APART : REPEATED;
    case MUX_EXPR_LOOKUP:
    case MUX_EXPR_AXIS_JOIN:
        return visit_join(an, p, at);
    default:
        if (mux_moves_context(e->op) || mux_binds_variable(e->op))
            return visit_loop(an, p, at, visit(an, *e->operands, at));
        return visit_function(an, p, at);
    }
}

/* A nested field has the items of its parent as contexts. False without memory. */
static bool visit_fields(analysis *an, const mux_outline *outline) {
    spread *spreads =
        calloc(outline->field_count + 1, sizeof *spreads); /* from 1; 0 is the match */
    for (size_t i = 0; spreads && i < outline->field_count; i++) {
        const mux_field *field = &outline->fields[i];
        situation at = {1, .context = spreads[field->parent]};
        if (field->expression && visit(an, field->expression - 1, at) != APART)
            spreads[i + 1] = REPEATED;
    }
    bool ok = spreads;
    free(spreads);
    return ok;
}

bool mux_find_cost(const mux_selection *selection, mux_cost *cost, mux_error *error) {
    const mux_outline *outline = &selection->outline;
    const uint8_t *used = mux_find_used_expressions(selection);
    const situation everywhere = {1, .context = APART};
    analysis an = {selection->logic, cost};
    *cost = (mux_cost){.growth = MUX_LINEAR};
    for (uint32_t i = 0; used && i < selection->logic->expressions.count; i++)
        if (used[i] & MUX_IS_TEST)
            visit(&an, i, everywhere);
    for (size_t i = 0; i < outline->rule_count; i++) {
        if (outline->rules[i].test)
            visit(&an, outline->rules[i].test - 1, everywhere);
        if (outline->rules[i].message)
            visit(&an, outline->rules[i].message - 1, everywhere);
    }
    if (outline->shape != MUX_SHAPE_NODES)
        visit(&an, outline->result, (situation){0, .context = APART});
    return (used && visit_fields(&an, outline)) || mux_fail_memory(error);
}
