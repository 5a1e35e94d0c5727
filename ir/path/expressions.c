#include "ir/path/expressions.h"

#include "ir/path/joins.h"
#include "ir/path/predicates.h"
#include "ir/path/reads.h"
#include "ir/path/values.h"

static uint32_t add_to_pool(xp_compiler *c, const xp_expr *source, mux_pooled given) {
    mux_logic *logic = c->logic;
    if (!c->kept_text.data)
        c->kept_text = mux_arena_str(&logic->arena, c->text);
    if (c->kept_text.size)
        given.expression.source = (mux_str){
            c->kept_text.data + (source->source.data - c->text.data), source->source.size};
    given.query = c->kept_text;
    given.may_fail = source->may_fail;
    uint32_t number = mux_express(logic, given);
    if (logic->failed || mux_pooled_at(logic, number)->height < MUX_MOST_EXPRESSION_HEIGHT - 4)
        return number;
    mux_xp_fail(c, MUX_ERROR_LIMIT, source->source,
                "this takes too many operations, each on the result of the last");
    return XP_CONTEXT;
}

uint32_t mux_xp_express(xp_compiler *c, const xp_expr *source, mux_expression expression) {
    expression.is_strict = source->is_strict;
    return add_to_pool(c, source, (mux_pooled){.expression = expression});
}

uint32_t mux_xp_apply(xp_compiler *c, const xp_expr *source, unsigned op, uint32_t operand) {
    return mux_xp_express(c, source,
                          (mux_expression){op, .operands = &operand, .operand_count = 1});
}

uint32_t mux_xp_combine(xp_compiler *c, const xp_expr *source, unsigned op, uint32_t first,
                        uint32_t second) {
    return mux_xp_express(
        c, source,
        (mux_expression){op, .operands = (uint32_t[]){first, second}, .operand_count = 2});
}

uint32_t mux_xp_step(xp_compiler *c, const xp_expr *source, uint32_t from, mux_field_step step) {
    return mux_xp_express(c, source,
                          (mux_expression){MUX_EXPR_PATH, .operands = &from, .operand_count = 1,
                                           .steps = &step, .step_count = 1});
}

uint32_t mux_xp_set(xp_compiler *c, const xp_expr *source, mux_formula nodes, mux_path_goal goal) {
    mux_field_step step = {MUX_AXIS_SELF, nodes, MUX_PICK_ALL};
    return mux_xp_express(c, source,
                          (mux_expression){MUX_EXPR_SET, goal, .steps = &step, .step_count = 1});
}

/* The letters are those of mux_operation. */
static unsigned use_of_operand(const xp_expr *user, size_t index, unsigned use) {
    unsigned first = user->is_strict ? 0 : XP_FIRST;
    switch (mux_operand_letter(user->op, index)) {
    case 'v':
        return XP_VALUES;
    case 'p':
        return use & XP_VALUES;
    case 'b':
    case 'e':
        return XP_VALUES | XP_FIRST;
    case 'n':
        return first;
    case '*':
        return user->op == MUX_EXPR_UNION ? use & XP_FIRST : 0;
    default:
        return XP_VALUES | first;
    }
}

static mux_expression with_operands(xp_compiler *c, xp_expr *expr, unsigned use) {
    uint32_t *operands = MUX_NEW(&c->arena, uint32_t, xp_length(expr->operands));
    c->logic->failed |= !operands;
    size_t count = 0;
    for (xp_expr *operand = expr->operands; operands && operand; operand = operand->next, count++)
        operands[count] = mux_xp_lower(c, operand, use_of_operand(expr, count, use));
    return (mux_expression){expr->op, expr->variant, .operands = operands, .operand_count = count,
                            .text = expr->text};
}

static uint32_t lower_arithmetic(xp_compiler *c, xp_expr *chain) {
    unsigned use = XP_VALUES | (chain->is_strict ? 0 : XP_FIRST);
    uint32_t result = mux_xp_lower(c, chain->operands, use);
    for (xp_expr *operand = chain->operands->next; operand && !c->failed; operand = operand->next)
        result = mux_xp_combine(c, chain, operand->joiner, result, mux_xp_lower(c, operand, use));
    return result;
}

static uint32_t holds_here(xp_compiler *c, const xp_expr *source, mux_formula test) {
    return mux_xp_apply(
        c, source, MUX_TERM_TO_BOOLEAN,
        mux_xp_step(c, source, XP_CONTEXT, (mux_field_step){MUX_AXIS_SELF, test, MUX_PICK_ALL}));
}

/* Whether it is a relative path that may reach many nodes beyond the children. */
static bool goes_far(const xp_expr *expr) {
    for (const xp_step *step = expr->op == XP_PATH && !expr->absolute ? expr->steps : NULL; step;
         step = step->next)
        if (step->axis >= MUX_AXIS_DESCENDANT && step->axis <= MUX_AXIS_PRECEDING)
            return true;
    return false;
}

/* Such a path against a constant goes to the automaton, which tests it in linear time. */
static uint32_t lower_comparison(xp_compiler *c, xp_expr *test) {
    xp_expr *left = test->operands, *right = left->next;
    bool is_regular = !test->may_fail && !test->is_irregular && !c->has_namespaces &&
                      !(test->uses & XP_USES_LATER) &&
                      (left->uses ? !right->uses && goes_far(left) : goes_far(right));
    if (is_regular)
        return holds_here(c, test, mux_xp_truth(c, test, NULL));
    return mux_xp_compare(c, test, with_operands(c, test, 0));
}

static mux_name_test attribute_named(const char *name) {
    return (mux_name_test){MUX_ATTRIBUTE, MUX_NAME_WRITTEN, .name = mux_str_of(name)};
}

uint32_t mux_xp_attributes(xp_compiler *c, const xp_expr *source, uint32_t nodes,
                           mux_name_test name) {
    return mux_xp_express(c, source,
                          (mux_expression){MUX_TERM_ATTRIBUTES, .operands = &nodes,
                                           .operand_count = 1, .name = name});
}

static uint32_t lower_lang(xp_compiler *c, xp_expr *call) {
    mux_name_test name = attribute_named("xml:lang");
    uint32_t node = call->operands->next ? mux_xp_lower(c, call->operands->next, 0) : XP_CONTEXT;
    mux_field_step nearest = {
        MUX_AXIS_ANCESTOR_OR_SELF, mux_xp_has_attribute(c, name), {xp_range(1, 1), false}};
    uint32_t declared = mux_xp_attributes(c, call, mux_xp_step(c, call, node, nearest), name);
    return mux_xp_combine(c, call, MUX_EXPR_LANG,
                          mux_xp_lower(c, call->operands, use_of_operand(call, 0, 0)), declared);
}

/* A tree does not keep the types that its DTD gives to attributes, so IDs go by their names. */
static uint32_t lower_id(xp_compiler *c, xp_expr *call) {
    mux_name_test plain = attribute_named("id"), standard = attribute_named("xml:id");
    uint32_t words = mux_xp_apply(c, call, MUX_EXPR_ID, mux_xp_lower(c, call->operands, XP_VALUES));
    const uint32_t operands[] = {
        mux_xp_set(c, call, mux_is_kind(c->logic, MUX_ELEMENT), MUX_PATH_ALL),
        mux_xp_combine(c, call, MUX_EXPR_SEQUENCE, mux_xp_attributes(c, call, XP_CONTEXT, plain),
                       mux_xp_attributes(c, call, XP_CONTEXT, standard)),
        words};
    return mux_xp_express(
        c, call, (mux_expression){MUX_EXPR_LOOKUP, true, .operands = operands, .operand_count = 3});
}

static uint32_t lower_items(xp_compiler *c, xp_expr *expr, unsigned use) {
    switch (expr->op) {
    case MUX_EXPR_VARIABLE:
        return add_to_pool(c, expr,
                           (mux_pooled){{.op = MUX_EXPR_VARIABLE, .variant = expr->variant},
                                        .is_single = expr->is_one_item});
    case XP_ARITHMETIC:
        return lower_arithmetic(c, expr);
    case XP_FORMULA:
        return holds_here(c, expr, expr->truth);
    case MUX_TERM_COUNT:
        return mux_xp_lower(c, expr->operands, XP_VALUES | XP_NUMBER);
    case XP_LANG:
        return lower_lang(c, expr);
    case XP_ID:
        return lower_id(c, expr);
    default:
        c->view |= expr->op == MUX_EXPR_DEEP_EQUAL ? MUX_VIEW_CONTENT : 0;
        return mux_term_is_comparison(expr->op)
                   ? lower_comparison(c, expr)
                   : mux_xp_express(c, expr, with_operands(c, expr, use));
    }
}

uint32_t mux_xp_lower(xp_compiler *c, xp_expr *expr, unsigned use) {
    if (!c->logic->expressions.count)
        mux_express(c->logic, (mux_pooled){.expression.op = MUX_TERM_SELF});
    if (c->failed || c->logic->failed)
        return XP_CONTEXT;
    bool is_subject = c->paths_are_context && expr->type == MUX_TYPE_NODES;
    if (expr->op == XP_PATH && !is_subject)
        return mux_xp_lower_path(c, expr, use);
    uint32_t items = is_subject ? XP_CONTEXT : lower_items(c, expr, use);
    return use & XP_NUMBER ? mux_xp_apply(c, expr, MUX_TERM_COUNT, items) : items;
}

uint32_t mux_xp_filter(xp_compiler *c, const xp_expr *source, uint32_t items, xp_expr *predicate,
                       bool is_reverse) {
    uint32_t operands[] = {items, mux_xp_lower(c, predicate, XP_VALUES | XP_FIRST)};
    if (c->logic->failed)
        return XP_CONTEXT;
    const mux_pooled *test = mux_pooled_at(c->logic, operands[1]);
    bool is_fixed = test->anchor <= MUX_ANCHOR_DOCUMENT && !test->uses_position &&
                    (!predicate->may_fail || predicate->type == MUX_TYPE_NUMBER);
    mux_expression filter = {is_fixed ? MUX_EXPR_NTH : MUX_EXPR_FILTER, is_reverse,
                             .operands = operands, .operand_count = 2};
    return is_fixed ? mux_xp_express(c, source, filter)
                    : mux_xp_filter_or_look_up(c, source, filter, predicate);
}

mux_formula mux_xp_as_test(xp_compiler *c, const xp_expr *source, uint32_t expression) {
    /* A test that may fail gets a serial number, so that it is never shared with an equal one,
     * which might run it at nodes that this one's guards rule out. */
    uint32_t serial = source->may_fail ? (uint32_t)c->logic->expressions.count : 0;
    uint32_t test = mux_xp_express(
        c, source,
        (mux_expression){MUX_TERM_TO_BOOLEAN, serial, .operands = &expression, .operand_count = 1});
    test = mux_hoist(c->logic, test);
    return c->failed ? MUX_FALSE
                     : mux_expression_formula(c->logic, test, mux_xp_reads(c, test, false));
}

mux_formula mux_xp_kept_among_siblings(xp_compiler *c, mux_axis axis, mux_formula counted,
                                       xp_expr *predicate) {
    uint32_t parent = mux_xp_apply(c, predicate, MUX_EXPR_PARENT, XP_CONTEXT);
    uint32_t siblings =
        mux_xp_step(c, predicate, parent, (mux_field_step){axis, counted, MUX_PICK_ALL});
    uint32_t kept = mux_xp_filter(c, predicate, siblings, predicate, false);
    return mux_xp_as_test(c, predicate, mux_xp_apply(c, predicate, MUX_EXPR_MEMBER, kept));
}
