/* Arithmetic, aggregates and the parts of a date. A result follows XPath 2.0's rules if the
 * expression or an operand does; otherwise all is doubles, and what is no number is NaN. */
#include <math.h>

#include "runtime/expression/date.h"
#include "runtime/expression/decimal.h"
#include "runtime/expression/machine.h"
#include "runtime/support/number.h"

static bool take_number(ex_machine *m, ex_item *value) {
    if (value->type == EX_UNTYPED)
        return mux_ex_cast(m, value, MUX_ITEM_DOUBLE, value);
    if (ex_is_moment(value))
        return mux_ex_fail(m, "arithmetic on dates needs durations, which are not supported");
    return ex_is_number(value) || mux_ex_fail_type(m, "a number", value);
}

static bool fail_overflow(ex_machine *m) {
    return mux_ex_fail(m, "the result has more than 38 digits");
}

static double calculate_doubles(unsigned op, double a, double b) {
    switch (op) {
    case MUX_TERM_ADD:
        return a + b;
    case MUX_TERM_SUBTRACT:
        return a - b;
    case MUX_TERM_MULTIPLY:
        return a * b;
    case MUX_TERM_MODULO:
        return fmod(a, b);
    default:
        return a / b;
    }
}

/* `out` may be an operand. */
static bool calculate(ex_machine *m, unsigned op, ex_item a, ex_item b, ex_item *out) {
    if (!take_number(m, &a) || !take_number(m, &b))
        return false;
    bool is_exact = ex_is_exact(&a) && ex_is_exact(&b);
    bool needs_divisor = op == MUX_EXPR_INTEGER_DIVIDE ||
                         (is_exact && (op == MUX_TERM_DIVIDE || op == MUX_TERM_MODULO));
    if (needs_divisor && mux_ex_number(m, &b, true) == 0)
        return mux_ex_fail(m, "division by zero");
    if (is_exact)
        return mux_ex_calculate_exact(op, &a, &b, out) || fail_overflow(m);
    *out = ex_double(calculate_doubles(op, mux_ex_number(m, &a, true), mux_ex_number(m, &b, true)),
                     true);
    return op != MUX_EXPR_INTEGER_DIVIDE || mux_ex_cast(m, out, MUX_ITEM_INTEGER, out);
}

static bool follows_xpath2(const ex_call *c) {
    return c->expression->is_strict || c->expression->op > MUX_EXPR_SUM || c->values[0].is_typed ||
           (c->expression->operand_count > 1 && c->values[1].is_typed);
}

static bool binary(ex_call *c) {
    unsigned op = c->expression->op;
    if (!follows_xpath2(c))
        return ex_push(c->out,
                       ex_double(calculate_doubles(op, mux_ex_number(c->m, &c->values[0], false),
                                                   mux_ex_number(c->m, &c->values[1], false)),
                                 false));
    ex_item result;
    return !c->rows[0].count || !c->rows[1].count ||
           (calculate(c->m, op, c->values[0], c->values[1], &result) && ex_push(c->out, result));
}

/* printf rounds the double's exact value, and its ties to even. */
static double round_to_even(ex_machine *m, double number, int64_t places) {
    if (!isfinite(number) || places > 340)
        return number;
    if (places < 0) {
        double unit = pow(10, (double)-places);
        return isfinite(unit) ? nearbyint(number / unit) * unit : copysign(0, number);
    }
    m->scratch.size = 0;
    mux_buffer_printf(&m->scratch, "%.*f", (int)places, fabs(number));
    mux_buffer *digits = ex_start_building(m); /* without the point, which the locale chose */
    for (size_t at = 0; at < m->scratch.size; at++)
        if (m->scratch.data[at] >= '0' && m->scratch.data[at] <= '9')
            mux_buffer_put(digits, m->scratch.data[at]);
    mux_buffer_printf(digits, "e-%d", (int)places);
    return copysign(mux_number_parse(mux_buffer_str(digits), true, NULL), number);
}

static double change_double(ex_call *c, double number, int64_t places) {
    switch (c->expression->op) {
    case MUX_TERM_NEGATE:
        return -number;
    case MUX_TERM_FLOOR:
        return floor(number);
    case MUX_TERM_CEILING:
        return ceil(number);
    case MUX_TERM_ROUND:
        return mux_number_round(number);
    case MUX_EXPR_ABS:
        return fabs(number);
    case MUX_EXPR_ROUND_TO_EVEN:
        return round_to_even(c->m, number, places);
    default:
        return number;
    }
}

static bool unary(ex_call *c) {
    unsigned op = c->expression->op;
    ex_item value = c->values[0];
    bool is_xpath2 = follows_xpath2(c);
    if (is_xpath2 && (!c->rows->count || !take_number(c->m, &value)))
        return !c->rows->count;
    ex_wide wanted = c->expression->operand_count > 1 ? c->values[1].digits : 0;
    int64_t places = wanted > INT16_MAX   ? INT16_MAX
                     : wanted < INT16_MIN ? INT16_MIN
                                          : (int64_t)wanted;
    /* A negative literal keeps its digits, like any other. */
    if (!ex_is_exact(&value) || (!is_xpath2 && (op != MUX_TERM_NEGATE || !value.digits)))
        return ex_push(
            c->out,
            ex_double(change_double(c, mux_ex_number(c->m, &value, false), places), is_xpath2));
    if (op == MUX_TERM_NEGATE || (op == MUX_EXPR_ABS && value.digits < 0))
        value.digits = -value.digits;
    else if (op != MUX_EXPR_ABS && op != MUX_EXPR_PLUS &&
             !mux_ex_round_exact(op, &value, places, &value))
        return fail_overflow(c->m);
    value.is_typed = is_xpath2;
    return ex_push(c->out, value);
}

static bool total(ex_call *c) {
    ex_machine *m = c->m;
    ex_row row = c->rows[0];
    bool is_xpath2 = c->expression->is_strict || c->expression->op == MUX_EXPR_AVERAGE;
    if (!row.count && c->expression->op == MUX_EXPR_SUM)
        return c->expression->operand_count > 1
                   ? mux_ex_push_all(c->out, &c->values[1], c->rows[1].count > 0)
                   : ex_push(c->out, ex_integer(0, is_xpath2));
    for (size_t i = 0; i < row.count; i++)
        is_xpath2 |= row.items[i].is_typed;
    ex_item sum = ex_double(0, false);
    for (size_t i = 0; i < row.count; i++) {
        ex_text_mark texts = m->text;
        ex_item value = mux_ex_value(m, &row.items[i]);
        if (!is_xpath2)
            sum.number += mux_ex_number(m, &value, false);
        else if (i ? !calculate(m, MUX_TERM_ADD, sum, value, &sum) : !take_number(m, &value))
            return false;
        else if (!i)
            sum = value;
        mux_ex_release_texts(m, texts);
    }
    sum.is_typed = is_xpath2;
    if (c->expression->op == MUX_EXPR_SUM)
        return ex_push(c->out, sum);
    return !row.count ||
           (calculate(m, MUX_TERM_DIVIDE, sum, ex_integer((ex_wide)row.count, true), &sum) &&
            ex_push(c->out, sum));
}

static bool extreme(ex_call *c) {
    ex_order wanted = c->expression->op == MUX_EXPR_LEAST ? EX_LESS : EX_GREATER;
    ex_item best = {0};
    bool has_double = false;
    for (size_t i = 0; i < c->rows->count; i++) {
        ex_item value = mux_ex_value(c->m, &c->rows->items[i]);
        if (value.type == EX_UNTYPED && !take_number(c->m, &value))
            return false;
        ex_order order = i ? mux_ex_order(&value, &best) : wanted;
        if (order == EX_INCOMPARABLE)
            return mux_ex_fail_to_compare(c->m, &best, &value);
        has_double |= value.type == MUX_ITEM_DOUBLE;
        if (order == wanted || (value.type == MUX_ITEM_DOUBLE && isnan(value.number)))
            best = value;
    }
    best.is_typed |= ex_is_number(&best);
    return !c->rows->count ||
           ex_push(c->out, has_double ? ex_double(mux_ex_number(c->m, &best, true), true) : best);
}

static bool part_of_date(ex_call *c) {
    unsigned op = c->expression->op,
             type = op <= MUX_EXPR_DATE_DAY ? MUX_ITEM_DATE : MUX_ITEM_DATE_TIME;
    ex_item value = c->values[0];
    bool is_text =
        value.type == EX_UNTYPED || (value.type == MUX_ITEM_STRING && !c->expression->is_strict);
    if (is_text && !mux_ex_cast(c->m, &value, type, &value))
        return false;
    if (value.type != type)
        return mux_ex_fail_type(c->m, type == MUX_ITEM_DATE ? "a date" : "a dateTime", &value);
    ex_date_parts date = mux_ex_date_parts(value.moment);
    const int64_t parts[] = {date.year,  date.month,   date.day,
                             date.hours, date.minutes, date.microseconds};
    value =
        ex_integer(parts[op - (type == MUX_ITEM_DATE ? MUX_EXPR_DATE_YEAR : MUX_EXPR_YEAR)], true);
    return (op != MUX_EXPR_SECONDS ||
            calculate(c->m, MUX_TERM_DIVIDE, value, ex_integer(EX_SECOND, true), &value)) &&
           ex_push(c->out, value);
}

bool mux_ex_number_function(ex_call *c) {
    unsigned op = c->expression->op;
    bool is_strict = c->expression->is_strict;
    if (op == MUX_TERM_TO_NUMBER)
        return ex_push(c->out, ex_double(mux_ex_number(c->m, c->values, is_strict), is_strict));
    if (op == MUX_EXPR_SUM || op == MUX_EXPR_AVERAGE)
        return total(c);
    if (op == MUX_EXPR_LEAST || op == MUX_EXPR_GREATEST)
        return extreme(c);
    if (op >= MUX_EXPR_DATE_YEAR)
        return !c->rows->count || part_of_date(c);
    return (op >= MUX_TERM_ADD && op <= MUX_TERM_MODULO) || op == MUX_EXPR_INTEGER_DIVIDE
               ? binary(c)
               : unary(c);
}
