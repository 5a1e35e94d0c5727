/* Functions on whole sequences and on the context, and casts. */
#include <math.h>

#include "runtime/expression/date.h"
#include "runtime/expression/decimal.h"
#include "runtime/expression/machine.h"
#include "runtime/support/number.h"

enum {
    MOST_IN_RANGE = 1 << 24
};

/* The items at the positions p with first <= p < end, counting from 1. */
static bool push_part(ex_call *c, ex_row row, double first, double end) {
    first = first < 1 ? 1 : first;
    end = end > (double)row.count ? (double)row.count + 1 : end;
    return !(first < end) ||
           mux_ex_push_all(c->out, row.items + (size_t)first - 1, (size_t)(end - first));
}

static bool range(ex_call *c) {
    if (!c->rows[0].count || !c->rows[1].count)
        return true;
    ex_wide first = c->values[0].digits, last = c->values[1].digits;
    if (last - MOST_IN_RANGE >= first)
        return mux_ex_fail(c->m, "a range has %d items at most", MOST_IN_RANGE);
    for (; first <= last; first++)
        ex_push(c->out, ex_integer(first, true));
    return true;
}

static bool nth(ex_call *c) {
    ex_row row = c->rows[0], test = c->rows[1];
    if (test.count == 1 && ex_is_number(test.items)) {
        double position = mux_ex_number(c->m, test.items, false);
        position = c->expression->variant ? (double)row.count + 1 - position : position;
        return position != floor(position) || push_part(c, row, position, position + 1);
    }
    bool truth;
    return !row.count || (mux_ex_truth(c->m, test, &truth) &&
                          (!truth || mux_ex_push_all(c->out, row.items, row.count)));
}

/* Equal values, and no others, have equal keys. */
static mux_str key_of(ex_machine *m, const ex_item *value) {
    if (ex_holds_text(value))
        return mux_ex_key(m, MUX_ITEM_STRING, value->text);
    if (!mux_ex_suits_double(value)) {
        m->scratch.size = 0;
        mux_ex_write_exact(value, &m->scratch);
        return mux_ex_key(m, MUX_ITEM_DECIMAL, mux_buffer_str(&m->scratch));
    }
    if (ex_is_moment(value)) {
        int64_t instant = ex_instant(value->moment);
        return mux_ex_key(m, value->type, (mux_str){(const char *)&instant, sizeof instant});
    }
    double number = mux_ex_number(m, value, false) + 0.0;
    number = isnan(number) ? NAN : number;
    return mux_ex_key(m, ex_is_number(value) ? MUX_ITEM_DOUBLE : value->type,
                      (mux_str){(const char *)&number, sizeof number});
}

static bool select_values(ex_call *c) {
    ex_machine *m = c->m;
    unsigned op = c->expression->op;
    mux_intern_clear(&m->seen);
    for (size_t i = 0; i < c->rows->count; i++) {
        ex_item value = mux_ex_value(m, &c->rows->items[i]);
        if (op == MUX_EXPR_DATA) {
            ex_push(c->out, value);
        } else if (op == MUX_EXPR_DISTINCT_VALUES) {
            mux_str key = key_of(m, &value);
            size_t seen = m->seen.keys.count;
            uint32_t number = mux_intern_add(&m->seen, key.data, key.size);
            c->out->failed |= number == MUX_NONE;
            mux_ex_push_all(c->out, &value, number == seen);
        } else if (mux_ex_order(&value, &c->values[1]) == EX_SAME) {
            ex_push(c->out, ex_integer((ex_wide)i + 1, true));
        }
    }
    return true;
}

static bool edit(ex_call *c) {
    ex_row row = c->rows[0];
    double position = (double)c->values[1].digits;
    bool inserts = c->expression->op == MUX_EXPR_INSERT_BEFORE;
    return push_part(c, row, 1, position) &&
           (!inserts || mux_ex_push_all(c->out, c->rows[2].items, c->rows[2].count)) &&
           push_part(c, row, position + !inserts, INFINITY);
}

static bool subsequence(ex_call *c) {
    double first = mux_number_round(c->values[1].number);
    return push_part(c, c->rows[0], first,
                     c->expression->operand_count > 2
                         ? first + mux_number_round(c->values[2].number)
                         : INFINITY);
}

static bool pass_on(ex_call *c) {
    unsigned op = c->expression->op;
    for (const ex_row *row = c->rows; row != c->rows + c->expression->operand_count; row++) {
        if (row->count > 1 && (op == MUX_EXPR_ZERO_OR_ONE || op == MUX_EXPR_EXACTLY_ONE))
            return mux_ex_fail(c->m, "expected one item, found %zu", row->count);
        if (!row->count && (op == MUX_EXPR_ONE_OR_MORE || op == MUX_EXPR_EXACTLY_ONE))
            return mux_ex_fail(c->m, "expected an item, found none");
        mux_ex_push_all(c->out, row->items, row->count);
    }
    return true;
}

static bool cast(ex_call *c) {
    const mux_expression *e = c->expression;
    size_t count = c->rows->count;
    ex_item value;
    if (e->op == MUX_EXPR_CAST && !count)
        return e->text.size || mux_ex_fail(c->m, "expected an item, found none");
    if (e->op == MUX_EXPR_CAST)
        return mux_ex_cast(c->m, c->values, e->variant, &value) && ex_push(c->out, value);
    if (count != 1)
        return ex_push(c->out, ex_boolean(!count && e->text.size));
    value = mux_ex_value(c->m, c->rows->items);
    return ex_push(c->out, ex_boolean(mux_ex_try_cast(c->m, &value, e->variant, &value)));
}

bool mux_ex_sequence_function(ex_call *c) {
    unsigned op = c->expression->op;
    bool is_strict = c->expression->is_strict;
    switch (op) {
    case MUX_EXPR_POSITION:
        return ex_push(c->out, ex_integer(c->context->position, is_strict));
    case MUX_EXPR_LAST:
        return ex_push(c->out, ex_integer(c->context->size, is_strict));
    case MUX_TERM_COUNT:
        return ex_push(c->out, ex_integer((ex_wide)c->rows->count, is_strict));
    case MUX_EXPR_RANGE:
        return range(c);
    case MUX_EXPR_NTH:
        return nth(c);
    case MUX_EXPR_CAST:
    case MUX_EXPR_CASTABLE:
        return cast(c);
    case MUX_EXPR_DATA:
    case MUX_EXPR_DISTINCT_VALUES:
    case MUX_EXPR_INDEX_OF:
        return select_values(c);
    case MUX_EXPR_INSERT_BEFORE:
    case MUX_EXPR_REMOVE:
        return edit(c);
    case MUX_EXPR_REVERSE:
        for (size_t i = c->rows->count; i--;)
            ex_push(c->out, c->rows->items[i]);
        return true;
    case MUX_EXPR_SUBSEQUENCE:
        return subsequence(c);
    case MUX_EXPR_HEAD:
        return push_part(c, *c->rows, 1, 2);
    case MUX_EXPR_TAIL:
        return push_part(c, *c->rows, 2, INFINITY);
    default:
        return pass_on(c);
    }
}
