#include "ir/value/fold.h"

#include <math.h>

#include "ir/value/decimal.h"
#include "ir/value/terms.h"

static bool is_boolean(const mux_term *term) {
    return term->op == MUX_TERM_TRUE || term->op == MUX_TERM_FALSE;
}

bool mux_is_literal(const mux_term *term) {
    return term->op == MUX_TERM_STRING || term->op == MUX_TERM_NUMBER || is_boolean(term);
}

bool mux_literal_truth(const mux_term *literal) {
    if (literal->op == MUX_TERM_NUMBER)
        return literal->number != 0 && !isnan(literal->number);
    return literal->op == MUX_TERM_TRUE || literal->text.size;
}

double mux_literal_number(const mux_term *literal) {
    if (literal->op == MUX_TERM_STRING)
        return mux_numeral_value(literal->text);
    return literal->op == MUX_TERM_TRUE ? 1 : literal->number;
}

static bool set_truth(mux_term *term, bool truth) {
    *term = (mux_term){.op = truth ? MUX_TERM_TRUE : MUX_TERM_FALSE};
    return true;
}

static bool set_number(mux_term *term, double number) {
    *term = (mux_term){MUX_TERM_NUMBER, .number = number};
    return true;
}

static bool compare(unsigned op, const mux_term *left, const mux_term *right) {
    bool equality = op == MUX_TERM_EQUAL || op == MUX_TERM_NOT_EQUAL;
    if (equality && (is_boolean(left) || is_boolean(right)))
        return mux_numbers_compare(op, mux_literal_truth(left), mux_literal_truth(right));
    if (equality && left->op == MUX_TERM_STRING && right->op == MUX_TERM_STRING)
        return mux_str_equal(left->text, right->text) == (op == MUX_TERM_EQUAL);
    return mux_numbers_compare(op, mux_literal_number(left), mux_literal_number(right));
}

static bool fold_number(mux_term *term, double a, double b) {
    switch (term->op) {
    case MUX_TERM_ADD:
        return set_number(term, a + b);
    case MUX_TERM_SUBTRACT:
        return set_number(term, a - b);
    case MUX_TERM_MULTIPLY:
        return set_number(term, a * b);
    case MUX_TERM_DIVIDE:
        return set_number(term, a / b);
    case MUX_TERM_MODULO:
        return set_number(term, fmod(a, b));
    case MUX_TERM_NEGATE:
        return set_number(term, -a);
    case MUX_TERM_TO_NUMBER:
        return set_number(term, a);
    case MUX_TERM_FLOOR:
        return set_number(term, floor(a));
    case MUX_TERM_CEILING:
        return set_number(term, ceil(a));
    case MUX_TERM_ROUND:
        return set_number(term, mux_number_round(a));
    default:
        return false;
    }
}

/* The first operand is the empty string, which also stands for a missing node. */
static bool fold_empty(mux_term *term, const mux_term *operands) {
    switch (term->op) {
    case MUX_TERM_CONTAINS:
    case MUX_TERM_STARTS_WITH:
    case MUX_TERM_ENDS_WITH:
        return set_truth(term, operands[1].op == MUX_TERM_STRING && !operands[1].text.size);
    case MUX_TERM_STRING_LENGTH:
        return set_number(term, 0);
    case MUX_TERM_TO_STRING:
    case MUX_TERM_NAME:
    case MUX_TERM_LOCAL_NAME:
    case MUX_TERM_NAMESPACE_URI:
    case MUX_TERM_SUBSTRING:
    case MUX_TERM_SUBSTRING_BEFORE:
    case MUX_TERM_SUBSTRING_AFTER:
    case MUX_TERM_NORMALIZE_SPACE:
    case MUX_TERM_TRANSLATE:
    case MUX_TERM_LOWER_CASE:
    case MUX_TERM_UPPER_CASE:
        *term = operands[0];
        return true;
    default:
        return false;
    }
}

bool mux_fold(mux_term *term, const mux_term *operands) {
    for (uint32_t i = 0; i < term->operands; i++)
        if (!mux_is_literal(&operands[i]))
            return false;
    const mux_term *a = operands, *b = &operands[term->operands > 1];
    if (mux_term_is_comparison(term->op))
        return set_truth(term, compare(term->op, a, b));
    if (term->op == MUX_TERM_NOT || term->op == MUX_TERM_TO_BOOLEAN)
        return set_truth(term, mux_literal_truth(a) != (term->op == MUX_TERM_NOT));
    return (a->op == MUX_TERM_STRING && !a->text.size && fold_empty(term, operands)) ||
           fold_number(term, mux_literal_number(a), mux_literal_number(b));
}
