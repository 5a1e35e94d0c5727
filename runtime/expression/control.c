/* The operations that decide in which contexts an operand is evaluated. */
#include "runtime/expression/machine.h"

/* Copies the contexts for an inner frame, and clears a mark for each in the column's `numbers`. */
static ex_context *copy_contexts(ex_call *c) {
    if (!MUX_RESERVE(c->out->contexts, c->frame->count) ||
        !MUX_RESERVE(c->out->numbers, c->frame->count)) {
        mux_fail_memory(c->m->error);
        return NULL;
    }
    for (uint32_t i = 0; i < c->frame->count; i++) {
        c->out->contexts.items[i] = c->frame->contexts[i];
        c->out->contexts.items[i].outer = i;
        c->out->numbers.items[i] = false;
    }
    return c->out->contexts.items;
}

/* A Boolean for each context: `if_marked` where it is marked. */
static bool give_verdicts(ex_call *c, bool if_marked) {
    for (size_t i = 0; i < c->frame->count; i++)
        mux_ex_share_row(c->out, ex_boolean_row(c->out->numbers.items[i] ? if_marked : !if_marked));
    return true;
}

/* Each operand sees only the contexts that the earlier ones have left open. */
bool mux_ex_and_or(ex_call *c) {
    bool deciding = c->expression->op == MUX_TERM_OR;
    ex_context *contexts = copy_contexts(c);
    if (!contexts)
        return false;
    ex_frame open = {contexts, c->frame->count, c->frame, 0};
    for (size_t k = 0, taken = c->m->taken; k < c->expression->operand_count && open.count; k++) {
        const ex_row *rows = mux_ex_evaluate(c->m, c->expression->operands[k], &open);
        size_t left = 0;
        for (size_t i = 0; i < open.count; i++) {
            bool truth;
            if (!rows || !ex_truth_at(c->m, c->expression, &contexts[i], rows[i], &truth))
                return false;
            if (truth == deciding)
                c->out->numbers.items[contexts[i].outer] = true;
            else
                contexts[left++] = contexts[i];
        }
        open.count = left;
        c->m->taken = taken;
    }
    return give_verdicts(c, deciding);
}

static bool copy_row(ex_call *c, ex_row row) {
    return mux_ex_push_all(c->out, row.items, row.count) && mux_ex_end_row(c->m, c->out);
}

bool mux_ex_if(ex_call *c) {
    const ex_row *tests = ex_operand(c, 0), *branches[2];
    ex_context *contexts = tests ? copy_contexts(c) : NULL;
    if (!contexts)
        return false;
    uint32_t *choices = c->out->numbers.items;
    for (size_t i = 0; i < c->frame->count; i++) {
        bool truth;
        if (!ex_truth_at(c->m, c->expression, &contexts[i], tests[i], &truth))
            return false;
        choices[i] = !truth;
    }
    for (uint32_t branch = 0; branch < 2; branch++) {
        ex_frame chosen = {contexts, 0, c->frame, 0};
        for (uint32_t i = 0; i < c->frame->count; i++) {
            if (choices[i] == branch) {
                contexts[chosen.count] = c->frame->contexts[i];
                contexts[chosen.count++].outer = i;
            }
        }
        branches[branch] = mux_ex_evaluate(c->m, c->expression->operands[1 + branch], &chosen);
        if (!branches[branch])
            return false;
    }
    for (size_t i = 0; i < c->frame->count; i++)
        if (!copy_row(c, *branches[choices[i]]++))
            return false;
    return true;
}

bool mux_ex_let(ex_call *c) {
    const ex_row *values = ex_operand(c, 0);
    ex_context *contexts = values ? copy_contexts(c) : NULL;
    if (!contexts)
        return false;
    for (size_t i = 0; i < c->frame->count; i++) {
        contexts[i].bound = values[i];
        contexts[i].bound.stamp = values[i].stamp ? values[i].stamp : ++c->m->stamps;
    }
    ex_frame inner = {contexts, c->frame->count, c->frame, c->expression->variant};
    const ex_row *rows = mux_ex_evaluate(c->m, c->expression->operands[1], &inner);
    for (size_t i = 0; i < inner.count; i++)
        if (!rows || !copy_row(c, rows[i]))
            return false;
    return true;
}

/* After a slash, nodes are a set, and values stay as they come. */
static void order_step_result(ex_call *c, bool is_complete) {
    ex_column *out = c->out;
    const ex_item *items = out->items.items + out->row_start;
    size_t count = out->items.count - out->row_start;
    if (c->expression->op != MUX_EXPR_STEP || !count || !ex_is_node(items))
        return;
    if (is_complete)
        mux_ex_sort_row(out);
    else
        mux_ex_trim_row(c->m, out);
}

static bool end_rows_before(ex_call *c, size_t row) {
    while (c->out->rows.count < row) {
        order_step_result(c, true);
        if (!mux_ex_end_row(c->m, c->out))
            return false;
    }
    return true;
}

static bool is_not_mixed(ex_call *c, ex_row row) {
    const ex_column *out = c->out;
    const ex_item *first =
        out->items.count > out->row_start ? &out->items.items[out->row_start] : row.items;
    for (size_t i = 0; i < row.count; i++)
        if (ex_is_node(&row.items[i]) != ex_is_node(first))
            return mux_ex_fail(c->m, "the last step gives both nodes and values");
    return true;
}

static bool gather(void *self, const ex_frame *frame, const ex_row *rows) {
    ex_call *c = self;
    for (size_t i = 0; i < frame->count; i++) {
        const ex_context *context = &frame->contexts[i];
        bool keeps = false;
        ex_blame(c->m, c->expression, context);
        if (c->out->rows.count < context->outer && !end_rows_before(c, context->outer))
            return false;
        if (c->expression->op == MUX_EXPR_FILTER) {
            if (rows[i].count == 1 && rows[i].items->type == MUX_ITEM_BOOLEAN)
                keeps = rows[i].items->truth;
            else if (!mux_ex_keeps(c->m, rows[i], context->position, &keeps))
                return false;
            if (keeps)
                ex_push(c->out, *context->item);
        } else if (c->expression->op == MUX_EXPR_STEP && !is_not_mixed(c, rows[i])) {
            return false;
        } else {
            mux_ex_push_all(c->out, rows[i].items, rows[i].count);
            order_step_result(c, false);
        }
    }
    c->m->peak = c->out->items.count > c->m->peak ? c->out->items.count : c->m->peak;
    return !c->out->failed || mux_fail_memory(c->m->error);
}

bool mux_ex_iterate(ex_call *c) {
    const mux_expression *e = c->expression;
    const ex_row *inputs = ex_operand(c, 0);
    if (!inputs)
        return false;
    while (c->out->rows.count < c->frame->count && !inputs[c->out->rows.count].count)
        mux_ex_share_row(c->out, (ex_row){0});
    if (c->out->rows.count == c->frame->count)
        return true;
    ex_loop loop = {c->frame,
                    inputs,
                    e->operands[1],
                    .variable = e->op == MUX_EXPR_FOR ? e->variant : 0,
                    .is_reverse = e->op == MUX_EXPR_FILTER && e->variant,
                    .keeps_texts = e->op != MUX_EXPR_FILTER,
                    .sink = gather,
                    .self = c};
    c->m->blamed = e;
    for (size_t i = 0; e->op == MUX_EXPR_STEP && i < c->frame->count; i++) {
        c->m->at = c->frame->contexts[i].root;
        if (!mux_ex_require_nodes(c->m, inputs[i]))
            return false;
    }
    return mux_ex_loop(c->m, &loop) && end_rows_before(c, c->frame->count);
}

static bool note_witnesses(void *self, const ex_frame *frame, const ex_row *rows) {
    ex_call *c = self;
    for (size_t i = 0; i < frame->count; i++) {
        bool truth;
        if (!ex_truth_at(c->m, c->expression, &frame->contexts[i], rows[i], &truth))
            return false;
        c->out->numbers.items[frame->contexts[i].outer] |=
            truth == (c->expression->op == MUX_EXPR_SOME);
    }
    return true;
}

bool mux_ex_quantify(ex_call *c) {
    const ex_row *inputs = ex_operand(c, 0);
    if (!inputs || !copy_contexts(c))
        return false;
    ex_loop loop = {c->frame,
                    inputs,
                    c->expression->operands[1],
                    c->expression->variant,
                    .is_done = c->out->numbers.items,
                    .sink = note_witnesses,
                    .self = c};
    return mux_ex_loop(c->m, &loop) && give_verdicts(c, c->expression->op == MUX_EXPR_SOME);
}
