#include "ir/logic/expressions.h"

#include <stdio.h>

#include "ir/logic/keys.h"

static uint32_t join_anchors(uint32_t a, uint32_t b) {
    if (a == b || a <= MUX_ANCHOR_DOCUMENT || b <= MUX_ANCHOR_DOCUMENT)
        return a > b ? a : b;
    return MUX_ANCHOR_NODE;
}

static bool is_loop_body(const mux_expression *e, size_t operand) {
    return operand == 1 &&
           (mux_moves_context(e->op) || (mux_binds_variable(e->op) && e->op != MUX_EXPR_LET));
}

static bool has_single_operand(const mux_logic *logic, const mux_expression *e, size_t index) {
    return mux_pooled_at(logic, e->operands[index])->is_single;
}

static bool gives_one_item(const mux_logic *logic, const mux_expression *e) {
    size_t singles = 0;
    while (singles < e->step_count && mux_is_single_step(&e->steps[singles]))
        singles++;
    switch (e->op) {
    case MUX_TERM_SELF:
    case MUX_EXPR_ROOT:
    case MUX_EXPR_HEAD:
    case MUX_EXPR_ZERO_OR_ONE:
    case MUX_EXPR_EXACTLY_ONE:
        return true;
    case MUX_EXPR_SET:
        return e->variant != MUX_PATH_ALL;
    case MUX_EXPR_PATH:
        return has_single_operand(logic, e, 0) &&
               (e->variant != MUX_PATH_ALL || singles == e->step_count);
    case MUX_TERM_ATTRIBUTES:
        return has_single_operand(logic, e, 0) && e->name.match == MUX_NAME_WRITTEN;
    case MUX_EXPR_NTH:
        return has_single_operand(logic, e, 0) ||
               mux_pooled_at(logic, e->operands[1])->expression.op == MUX_TERM_NUMBER;
    case MUX_EXPR_PARENT:
    case MUX_EXPR_OWNER:
    case MUX_EXPR_MEMO:
    case MUX_EXPR_FILTER:
        return has_single_operand(logic, e, 0);
    case MUX_EXPR_STEP:
    case MUX_EXPR_MAP:
        return has_single_operand(logic, e, 0) && has_single_operand(logic, e, 1);
    case MUX_EXPR_LET:
        return has_single_operand(logic, e, 1);
    case MUX_EXPR_IF:
        return has_single_operand(logic, e, 1) && has_single_operand(logic, e, 2);
    default:
        return strchr("bsnta", mux_operations[e->op].gives);
    }
}

/* Whether it only goes up from the context node, so that its last node decides all its others. */
static bool climbs(const mux_logic *logic, const mux_expression *e) {
    bool goes_up = e->op == MUX_EXPR_PARENT ||
                   (e->op == MUX_EXPR_PATH && e->variant == MUX_PATH_ALL && e->step_count == 1 &&
                    mux_axis_climbs(e->steps->axis) &&
                    (mux_picks_all(e->steps->pick) || mux_is_single_step(e->steps)));
    const mux_pooled *from = goes_up ? mux_pooled_at(logic, *e->operands) : NULL;
    return from && (from->expression.op == MUX_TERM_SELF ||
                    (from->is_single && from->anchor == MUX_ANCHOR_ABOVE + *e->operands));
}

static void work_out_facts(const mux_logic *logic, mux_pooled *p) {
    const mux_expression *e = &p->expression;
    p->anchor = e->op == MUX_TERM_SELF || e->op == MUX_EXPR_MEMBER || e->op == MUX_EXPR_AXIS_JOIN
                    ? MUX_ANCHOR_NODE
                : e->op == MUX_EXPR_ROOT || e->op == MUX_EXPR_SET ? MUX_ANCHOR_DOCUMENT
                                                                  : MUX_ANCHOR_NONE;
    p->variable = e->op == MUX_EXPR_VARIABLE ? e->variant : 0;
    p->uses_position = e->op == MUX_EXPR_POSITION || e->op == MUX_EXPR_LAST;
    p->has_loop = e->operand_count > 1 && is_loop_body(e, 1);
    p->is_single |= gives_one_item(logic, e);
    p->height = 0;
    for (size_t i = 0; i < e->operand_count; i++) {
        const mux_pooled *operand = mux_pooled_at(logic, e->operands[i]);
        bool is_elsewhere = i == 1 && mux_moves_context(e->op);
        bool is_bound = i == 1 && mux_binds_variable(e->op) && operand->variable >= e->variant;
        p->anchor = join_anchors(p->anchor, is_elsewhere && operand->anchor ? MUX_ANCHOR_DOCUMENT
                                                                            : operand->anchor);
        p->uses_position |= operand->uses_position && !is_elsewhere;
        p->has_loop |= operand->has_loop;
        p->height = operand->height < p->height ? p->height : operand->height + 1;
        if (operand->variable && !is_bound && (!p->variable || operand->variable < p->variable))
            p->variable = operand->variable;
    }
}

static uint32_t number_of(mux_logic *logic, const mux_pooled *p) {
    const mux_expression *e = &p->expression;
    mux_buffer *key = &logic->key;
    const uint32_t head[] = {e->op,       e->variant,   e->is_strict,
                             p->may_fail, p->is_single, (uint32_t)e->operand_count};
    mux_buffer_append(key, head, sizeof head);
    mux_buffer_append(key, e->operands, e->operand_count * sizeof *e->operands);
    mux_key_str(key, e->text);
    mux_key_name(key, &e->name);
    for (size_t i = 0; i < e->step_count; i++) {
        const mux_field_step *step = &e->steps[i];
        const uint32_t way[] = {step->axis, step->output, step->pick.from_end};
        mux_buffer_append(key, way, sizeof way);
        mux_buffer_append(key, &step->pick.places, sizeof step->pick.places);
    }
    return mux_take_key(logic, &logic->expression_keys);
}

static uint32_t share(mux_logic *logic, mux_pooled p) {
    mux_expression *e = &p.expression;
    work_out_facts(logic, &p);
    uint32_t number = MUX_RESERVE(logic->expressions, 1) ? number_of(logic, &p) : MUX_NONE;
    if (number < logic->expressions.count)
        return number;
    if (climbs(logic, e))
        p.anchor = MUX_ANCHOR_ABOVE + number;
    e->operands = mux_arena_copy(&logic->arena, e->operands, e->operand_count, sizeof *e->operands);
    e->steps = mux_arena_copy(&logic->arena, e->steps, e->step_count, sizeof *e->steps);
    e->text = mux_arena_str(&logic->arena, e->text);
    e->name.name = mux_arena_str(&logic->arena, e->name.name);
    e->name.uri = mux_arena_str(&logic->arena, e->name.uri);
    logic->failed |= number != logic->expressions.count || logic->arena.failed;
    if (logic->failed)
        return 0;
    logic->expressions.items[logic->expressions.count++] = p;
    return number;
}

static bool deserves_memo(const mux_logic *logic, uint32_t number) {
    const mux_pooled *p = mux_pooled_at(logic, number);
    const mux_expression *e = &p->expression;
    bool is_trivial = (!e->operand_count && e->op != MUX_EXPR_SET) || e->op == MUX_EXPR_MEMO ||
                      p->anchor == MUX_ANCHOR_ABOVE + number;
    return !is_trivial && !p->variable && !p->uses_position;
}

static uint32_t in_memo(mux_logic *logic, uint32_t number) {
    mux_pooled memo = *mux_pooled_at(logic, number);
    bool is_above = memo.anchor >= MUX_ANCHOR_ABOVE;
    const uint32_t operands[] = {number, memo.anchor - MUX_ANCHOR_ABOVE};
    mux_memo_key key = memo.anchor == MUX_ANCHOR_NONE       ? MUX_MEMO_ONCE
                       : memo.anchor == MUX_ANCHOR_DOCUMENT ? MUX_MEMO_BY_DOCUMENT
                                                            : MUX_MEMO_BY_NODE;
    memo.expression =
        (mux_expression){MUX_EXPR_MEMO, key, .operands = operands, .operand_count = 1U + is_above,
                         .source = memo.expression.source};
    return share(logic, memo);
}

uint32_t mux_hoist(mux_logic *logic, uint32_t number) {
    bool is_shared = !logic->failed && deserves_memo(logic, number) &&
                     mux_pooled_at(logic, number)->anchor != MUX_ANCHOR_NODE;
    return is_shared ? in_memo(logic, number) : number;
}

/* Even a value that depends on the node itself is memoised if the node may come up again: for each
 * value of a variable, or in nested loops. */
static bool needs_memo(const mux_logic *logic, const mux_pooled *user, size_t index) {
    const mux_expression *e = &user->expression;
    const mux_pooled *operand = mux_pooled_at(logic, e->operands[index]);
    bool repeats = is_loop_body(e, index) || user->uses_position;
    if (!deserves_memo(logic, e->operands[index]))
        return false;
    if (operand->anchor != MUX_ANCHOR_NODE)
        return repeats || user->variable || user->anchor != operand->anchor ||
               (logic->has_rules && operand->expression.op == MUX_EXPR_FILTER);
    return user->variable || (repeats && (operand->has_loop || mux_binds_variable(e->op)));
}

static bool takes_only_truths(unsigned op) {
    return op == MUX_TERM_AND || op == MUX_TERM_OR || op == MUX_TERM_NOT ||
           op == MUX_TERM_TO_BOOLEAN;
}

static uint32_t without_boolean(const mux_logic *logic, uint32_t number) {
    const mux_expression *e = &mux_pooled_at(logic, number)->expression;
    return e->op == MUX_TERM_TO_BOOLEAN ? *e->operands : number;
}

uint32_t mux_express(mux_logic *logic, mux_pooled given) {
    if (!logic->expressions.count)
        share(logic, (mux_pooled){.expression.op = MUX_TERM_SELF});
    mux_expression *e = &given.expression;
    uint32_t *operands =
        mux_arena_copy(&logic->arena, e->operands, e->operand_count, sizeof *operands);
    logic->failed |= !operands;
    if (logic->failed || e->op == MUX_TERM_SELF)
        return 0;
    for (size_t i = 0; takes_only_truths(e->op) && i < e->operand_count; i++)
        operands[i] = without_boolean(logic, operands[i]);
    e->operands = operands;
    work_out_facts(logic, &given);
    bool is_anchor = climbs(logic, e);
    for (size_t i = 0; !is_anchor && i < e->operand_count; i++)
        operands[i] = needs_memo(logic, &given, i) ? in_memo(logic, operands[i]) : operands[i];
    return share(logic, given);
}

mux_formula mux_expression_formula(mux_logic *logic, uint32_t number, mux_formula reads) {
    if (logic->failed)
        return MUX_FALSE;
    logic->expressions.items[number].reads = reads;
    char name[sizeof MUX_EXPRESSION_MARK + 10];
    snprintf(name, sizeof name, MUX_EXPRESSION_MARK "%u", number);
    return mux_value_formula(
        logic, (mux_value_test){&(mux_term){MUX_TERM_PARAMETER, .text = mux_str_of(name)}, 1});
}
