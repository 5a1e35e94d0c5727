/* Comparisons. Two sequences compare as true if some pair of their values does. To avoid trying
 * every pair, a long one gets a summary: a table of its values, its least and its greatest. */
#include <math.h>

#include "runtime/expression/date.h"
#include "runtime/expression/decimal.h"
#include "runtime/expression/machine.h"

static ex_order order_doubles(double a, double b) {
    return a < b ? EX_LESS : a > b ? EX_GREATER : a == b ? EX_SAME : EX_UNORDERED;
}

static ex_order order_integers(int64_t a, int64_t b) {
    return (a > b) - (a < b);
}

/* UTF-8 sorts by code point. */
static ex_order order_texts(mux_str a, mux_str b) {
    size_t common = a.size < b.size ? a.size : b.size;
    int order = common ? memcmp(a.data, b.data, common) : 0;
    return order ? order_integers(order, 0) : order_integers((int64_t)a.size, (int64_t)b.size);
}

static double double_of(const ex_item *number) {
    return ex_is_exact(number) ? mux_ex_exact_to_double(number) : number->number;
}

ex_order mux_ex_order(const ex_item *a, const ex_item *b) {
    if (ex_holds_text(a) && ex_holds_text(b))
        return order_texts(a->text, b->text);
    if (ex_is_exact(a) && ex_is_exact(b))
        return mux_ex_compare_exact(a, b);
    if (ex_is_number(a) && ex_is_number(b))
        return order_doubles(double_of(a), double_of(b));
    if (a->type != b->type)
        return EX_INCOMPARABLE;
    return ex_is_moment(a) ? order_integers(ex_instant(a->moment), ex_instant(b->moment))
                           : order_integers(a->truth, b->truth);
}

bool mux_ex_order_holds(unsigned op, ex_order order) {
    return mux_numbers_compare(op, order > EX_GREATER ? NAN : (double)order, 0);
}

bool mux_ex_fail_to_compare(ex_machine *m, const ex_item *a, const ex_item *b) {
    return mux_ex_fail(m, "cannot compare %s with %s", mux_ex_type_name(a), mux_ex_type_name(b));
}

bool mux_ex_suits_double(const ex_item *number) {
    const int64_t bound = INT64_C(1000000000000000);
    return !ex_is_exact(number) || (number->digits < bound && number->digits > -bound);
}

static bool is_equality(unsigned op) {
    return op == MUX_TERM_EQUAL || op == MUX_TERM_NOT_EQUAL;
}

/* Untyped text takes the type of the other value. */
static bool adapt(ex_machine *m, ex_item *value, const ex_item *other) {
    return value->type != EX_UNTYPED || ex_holds_text(other) ||
           mux_ex_cast(m, value, ex_is_number(other) ? MUX_ITEM_DOUBLE : other->type, value);
}

static bool compare_typed(ex_machine *m, unsigned op, ex_item a, ex_item b, bool *holds) {
    if (!adapt(m, &a, &b) || !adapt(m, &b, &a))
        return false;
    ex_order order = mux_ex_order(&a, &b);
    *holds = mux_ex_order_holds(op, order);
    return order != EX_INCOMPARABLE || mux_ex_fail_to_compare(m, &a, &b);
}

static inline bool compare_pair(ex_call *c, unsigned op, const ex_item *a, const ex_item *b,
                                bool *holds) {
    ex_machine *m = c->m;
    bool left, right;
    if (is_equality(op) && ex_holds_text(a) && ex_holds_text(b))
        *holds = mux_str_equal(a->text, b->text) == (op == MUX_TERM_EQUAL);
    else if (c->expression->is_strict || a->is_typed || b->is_typed)
        return compare_typed(m, op, *a, *b, holds);
    else if (!is_equality(op) || (a->type != MUX_ITEM_BOOLEAN && b->type != MUX_ITEM_BOOLEAN))
        *holds = mux_numbers_compare(op, mux_ex_number(m, a, false), mux_ex_number(m, b, false));
    else if (mux_ex_truth(m, (ex_row){a, 1, 0}, &left) &&
             mux_ex_truth(m, (ex_row){b, 1, 0}, &right))
        *holds = (left == right) == (op == MUX_TERM_EQUAL);
    return true;
}

/* The sorts of value that a summary can stand for. */
enum {
    UNTYPED = 1,
    STRINGS = 2,
    NUMBERS = 4,
    OTHERS = 8,
    TYPED = 16
};

static unsigned sort_of(const ex_item *item) {
    unsigned sort = ex_is_node(item) || item->type == EX_UNTYPED      ? UNTYPED
                    : item->type == MUX_ITEM_STRING                   ? STRINGS
                    : ex_is_number(item) && mux_ex_suits_double(item) ? NUMBERS
                                                                      : OTHERS;
    return sort | (item->is_typed ? TYPED : 0);
}

/* How two sorts compare. By XPath 2.0's rules, text that is no number is an error. */
typedef enum domain {
    AS_TEXT,
    AS_NUMBERS,
    AS_STRICT_NUMBERS,
    PAIR_BY_PAIR
} domain;

static domain domain_of(const ex_call *c, unsigned probe, unsigned row) {
    unsigned both = probe | row;
    bool is_strict = c->expression->is_strict || (both & TYPED);
    bool is_mixed = (row & NUMBERS) && (row & (UNTYPED | STRINGS));
    if ((both & OTHERS) || is_mixed || (is_strict && (both & NUMBERS) && (both & STRINGS)))
        return PAIR_BY_PAIR;
    if (!(both & NUMBERS) && (is_strict || is_equality(c->expression->op)))
        return AS_TEXT;
    return is_strict ? AS_STRICT_NUMBERS : AS_NUMBERS;
}

/* A row's record in the table. The strings lie among the state's `values`. */
typedef struct summary {
    unsigned sorts;
    struct extent {
        bool is_known, has_fault, has_values, has_nan;
        ex_item least, greatest;
    } in[PAIR_BY_PAIR];
} summary;

static bool convert_for(ex_machine *m, domain as, ex_item *value) {
    if (as == AS_STRICT_NUMBERS)
        return mux_ex_try_cast(m, value, MUX_ITEM_DOUBLE, value);
    if (as == AS_NUMBERS)
        *value = ex_double(mux_ex_number(m, value, false), false);
    return true;
}

static mux_str key_of(ex_machine *m, uint64_t stamp, domain as, const ex_item *value) {
    double number = as == AS_TEXT ? 0 : value->number + 0.0; /* -0 becomes 0 */
    return mux_ex_key(m, stamp * PAIR_BY_PAIR + as,
                      as == AS_TEXT ? value->text
                                    : (mux_str){(const char *)&number, sizeof number});
}

static bool measure(ex_call *c, mux_intern *values, ex_row row, domain as, struct extent *extent) {
    ex_machine *m = c->m;
    *extent = (struct extent){.is_known = true};
    for (size_t i = 0; i < row.count && !extent->has_fault; i++) {
        ex_text_mark texts = m->text;
        ex_item value = mux_ex_value(m, &row.items[i]);
        extent->has_fault = !convert_for(m, as, &value);
        bool is_nan = as != AS_TEXT && !extent->has_fault && isnan(value.number);
        extent->has_nan |= is_nan;
        if (extent->has_fault || is_nan)
            continue;
        if (as == AS_TEXT || c->expression->op == MUX_TERM_EQUAL) {
            mux_str key = key_of(m, row.stamp, as, &value);
            uint32_t number = mux_intern_add(values, key.data, key.size);
            if (number == MUX_NONE || m->key.failed)
                return mux_fail_memory(m->error);
            if (as == AS_TEXT)
                value.text.data = values->keys.items[number].data + sizeof row.stamp;
        }
        if (!extent->has_values || mux_ex_order(&value, &extent->least) == EX_LESS)
            extent->least = value;
        if (!extent->has_values || mux_ex_order(&value, &extent->greatest) == EX_GREATER)
            extent->greatest = value;
        extent->has_values = true;
        mux_ex_release_texts(m, texts);
    }
    return true;
}

static bool holds_within(unsigned op, const ex_item *value, const struct extent *extent) {
    return (op == MUX_TERM_NOT_EQUAL && extent->has_nan) ||
           (extent->has_values && (mux_ex_order_holds(op, mux_ex_order(value, &extent->least)) ||
                                   mux_ex_order_holds(op, mux_ex_order(value, &extent->greatest))));
}

static bool compare_with_each(ex_call *c, unsigned op, const ex_item *probe, ex_row row,
                              bool *holds) {
    for (size_t i = 0; i < row.count && !*holds; i++) {
        ex_text_mark texts = c->m->text;
        ex_item value = mux_ex_value(c->m, &row.items[i]);
        if (!compare_pair(c, op, probe, &value, holds))
            return false;
        mux_ex_release_texts(c->m, texts);
    }
    return true;
}

static bool compare_with_summary(ex_call *c, unsigned op, const ex_item *probe, ex_row row,
                                 bool *holds) {
    ex_state *state = mux_ex_state(c->m, c->expression);
    summary *known = mux_ex_add_record(
        c->m, state, (mux_str){(const char *)&row.stamp, sizeof row.stamp}, sizeof *known);
    if (!known)
        return false;
    for (size_t i = known->sorts ? row.count : 0; i < row.count; i++)
        known->sorts |= sort_of(&row.items[i]);
    domain as = domain_of(c, sort_of(probe), known->sorts);
    if (as != PAIR_BY_PAIR && !known->in[as].is_known &&
        !measure(c, &state->values, row, as, &known->in[as]))
        return false;
    ex_item value = *probe;
    if (as == PAIR_BY_PAIR || known->in[as].has_fault || !convert_for(c->m, as, &value))
        return compare_with_each(c, op, probe, row, holds);
    if (op != MUX_TERM_EQUAL) {
        *holds = holds_within(op, &value, &known->in[as]);
        return true;
    }
    mux_str key = key_of(c->m, row.stamp, as, &value);
    *holds = mux_intern_find(&state->values, key.data, key.size) != MUX_NONE;
    return true;
}

static bool compare_some(ex_call *c, unsigned op, ex_row probes, ex_row row, bool *holds) {
    if (probes.count > row.count)
        return compare_some(c, mux_comparison_mirror(op), row, probes, holds);
    bool is_worth_a_summary = row.count > EX_FEW && (row.stamp || probes.count > EX_FEW);
    if (is_worth_a_summary) {
        row.stamp = row.stamp ? row.stamp : ++c->m->stamps;
        mux_ex_bound_table(c->m, mux_ex_state(c->m, c->expression), row.count);
    }
    for (size_t i = 0; i < probes.count && !*holds; i++) {
        ex_text_mark texts = c->m->text;
        ex_item probe = mux_ex_value(c->m, &probes.items[i]);
        if (!(is_worth_a_summary ? compare_with_summary : compare_with_each)(c, op, &probe, row,
                                                                             holds))
            return false;
        mux_ex_release_texts(c->m, texts);
    }
    return true;
}

/* In XPath 1.0 a node set is compared with a Boolean by whether it has any node. */
static bool compares_as_truth(const ex_call *c, ex_row nodes, ex_row other) {
    return !c->expression->is_strict && (!nodes.count || ex_is_node(nodes.items)) &&
           other.count == 1 && other.items->type == MUX_ITEM_BOOLEAN && !other.items->is_typed;
}

bool mux_ex_compare_values(ex_call *c) {
    if (!c->rows[0].count || !c->rows[1].count)
        return true;
    ex_order order = mux_ex_order(&c->values[0], &c->values[1]);
    return order == EX_INCOMPARABLE
               ? mux_ex_fail_to_compare(c->m, &c->values[0], &c->values[1])
               : ex_push(c->out, ex_boolean(mux_ex_order_holds(c->expression->variant, order)));
}

static bool compare_rows(ex_call *c, ex_row left, ex_row right, bool *holds) {
    unsigned op = c->expression->op;
    if (left.count == 1 && right.count == 1 && !ex_is_node(left.items) && !ex_is_node(right.items))
        return compare_pair(c, op, left.items, right.items, holds);
    if (compares_as_truth(c, left, right))
        *holds = mux_numbers_compare(op, left.count > 0, right.items->truth);
    else if (compares_as_truth(c, right, left))
        *holds = mux_numbers_compare(op, left.items->truth, right.count > 0);
    else if (left.count && right.count)
        return compare_some(c, op, left, right, holds);
    return true;
}

bool mux_ex_compare(ex_call *c) {
    const ex_row *left = ex_operand(c, 0), *right = left ? ex_operand(c, 1) : NULL;
    for (size_t i = 0, count = c->frame->count; right && i < count; i++) {
        if (count > EX_SHORT_COLUMN) {
            mux_ex_prefetch(c->m->tree, left, i, count);
            mux_ex_prefetch(c->m->tree, right, i, count);
        }
        bool holds = false;
        ex_blame(c->m, c->expression, &c->frame->contexts[i]);
        if (!compare_rows(c, left[i], right[i], &holds))
            return false;
        mux_ex_share_row(c->out, ex_boolean_row(holds));
    }
    return right;
}
