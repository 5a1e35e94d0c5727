#include "ir/path/joins.h"

static bool gives_text(const xp_expr *expr) {
    return xp_gives_nodes(expr) || expr->type == MUX_TYPE_STRING;
}

static bool equates_texts(const xp_expr *test) {
    return test->op == MUX_TERM_EQUAL && gives_text(test->operands) &&
           gives_text(test->operands->next);
}

static mux_expression expression_at(const xp_compiler *c, uint32_t number) {
    return mux_pooled_at(c->logic, number)->expression;
}

static bool starts_aside(mux_expression path) {
    return path.op == MUX_EXPR_PATH && *path.operands == XP_CONTEXT &&
           mux_picks_all(path.steps->pick) && path.steps->axis >= MUX_AXIS_FOLLOWING_SIBLING &&
           path.steps->axis <= MUX_AXIS_PRECEDING;
}

/* Whether the steps after the first only go down or to single nodes, so that each key is cheap. */
static bool stays_below(mux_expression path) {
    for (size_t i = 1; i < path.step_count; i++)
        if (path.steps[i].axis >= MUX_AXIS_ANCESTOR && path.steps[i].axis != MUX_AXIS_ATTRIBUTE &&
            !mux_is_single_step(&path.steps[i]))
            return false;
    return true;
}

uint32_t mux_xp_compare(xp_compiler *c, const xp_expr *test, mux_expression comparison) {
    for (size_t side = 0;
         side < 2 && !c->logic->failed && !c->has_namespaces && equates_texts(test); side++) {
        mux_expression far = expression_at(c, comparison.operands[side]);
        mux_expression path = far.op == MUX_TERM_ATTRIBUTES ? expression_at(c, *far.operands) : far;
        if (!starts_aside(path) || !stays_below(path))
            continue;
        mux_expression rest = path;
        rest.steps++;
        uint32_t key = --rest.step_count ? mux_xp_express(c, test, rest) : XP_CONTEXT;
        far.operands = &key;
        const uint32_t operands[] = {comparison.operands[!side], far.op == MUX_TERM_ATTRIBUTES
                                                                     ? mux_xp_express(c, test, far)
                                                                     : key};
        return mux_xp_express(c, test,
                              (mux_expression){MUX_EXPR_AXIS_JOIN, .operands = operands,
                                               .operand_count = 2, .steps = path.steps,
                                               .step_count = 1});
    }
    return mux_xp_express(c, test, comparison);
}

uint32_t mux_xp_filter_or_look_up(xp_compiler *c, const xp_expr *source, mux_expression filter,
                                  const xp_expr *predicate) {
    mux_expression test = expression_at(c, filter.operands[1]);
    for (size_t side = 0;
         side < 2 && test.op == MUX_TERM_EQUAL && !predicate->may_fail && equates_texts(predicate);
         side++) {
        uint32_t key = test.operands[side], probe = test.operands[!side];
        const mux_pooled *keys = mux_pooled_at(c->logic, key),
                         *probes = mux_pooled_at(c->logic, probe);
        if (keys->variable || keys->uses_position || !probes->variable || probes->uses_position ||
            probes->anchor > MUX_ANCHOR_DOCUMENT)
            continue;
        /* The table takes the place of the key's memo. */
        if (keys->expression.op == MUX_EXPR_MEMO)
            key = *keys->expression.operands;
        return mux_xp_express(
            c, source,
            (mux_expression){MUX_EXPR_LOOKUP,
                             .operands = (uint32_t[]){filter.operands[0], key, probe},
                             .operand_count = 3});
    }
    return mux_xp_express(c, source, filter);
}
