/* Works from the outside in: starting with the strings that pass, it takes the preimage under one
 * function after another, until it reaches the subject. */
#include "ir/regular/condition.h"

#include <math.h>

#include "ir/regular/numbers.h"
#include "ir/regular/pattern.h"
#include "ir/value/decimal.h"
#include "ir/value/terms.h"

enum {
    MOST_TERMS = 200,
    LONGEST_ENDING = 200, /* each character of it is one more level of a term */
    MOST_LENGTH = 1000000
};

/* Terms are in postfix order, so an expression is named by its last term. */
static const mux_term *operand_of(const mux_term *call, uint32_t index) {
    const mux_term *operand = call - 1;
    for (size_t pending = call->operands - 1 - index; pending; operand--)
        pending = pending - 1 + operand->operands;
    return operand;
}

static bool is_literal(const mux_term *term) {
    return term->op == MUX_TERM_STRING || term->op == MUX_TERM_NUMBER;
}

/* Whether all operands but the first are literals of this kind. */
static bool rest_are(const mux_term *call, mux_term_op kind) {
    for (uint32_t i = 1; i < call->operands; i++)
        if (operand_of(call, i)->op != kind)
            return false;
    return true;
}

mux_regular mux_regular_of_relation(mux_regulars *pool, mux_term_op op, mux_str text) {
    mux_regular passing = mux_regular_text(pool, text);
    if (op == MUX_TERM_CONTAINS || op == MUX_TERM_STARTS_WITH)
        passing = mux_regular_then(pool, passing, MUX_ANY_STRING);
    if (op == MUX_TERM_CONTAINS || op == MUX_TERM_ENDS_WITH)
        passing = mux_regular_then(pool, MUX_ANY_STRING, passing);
    return passing;
}

/* For substring-before and substring-after, which give "" where the separator is missing. */
static mux_regular pull_back_search(mux_regulars *pool, const mux_term *call, mux_regular result) {
    mux_str separator = operand_of(call, 1)->text;
    mux_regular up_to_any = mux_regular_of_relation(pool, MUX_TERM_ENDS_WITH, separator);
    mux_regular up_to_first = mux_regular_minus(
        pool, up_to_any,
        mux_regular_then(pool, up_to_any, mux_regular_length(pool, 1, MUX_ANY_TIMES)));
    mux_regular found = mux_regular_then(pool, up_to_first, result);
    if (call->op == MUX_TERM_SUBSTRING_BEFORE) {
        mux_regular head = mux_regular_then(pool, result, mux_regular_text(pool, separator));
        found = mux_regular_then(pool, mux_regular_and(pool, up_to_first, head), MUX_ANY_STRING);
    }
    mux_regular missing = mux_regular_not(pool, mux_regular_then(pool, up_to_any, MUX_ANY_STRING));
    return mux_regular_has_empty(pool, result) ? mux_regular_or(pool, found, missing) : found;
}

static bool is_position(double number) {
    return number >= 1 && number <= MOST_LENGTH && number == floor(number);
}

static mux_regular pull_back_substring(mux_regulars *pool, const mux_term *call,
                                       mux_regular result) {
    double first = operand_of(call, 1)->number, size = call[-1].number;
    if (!is_position(first) || !is_position(size))
        return MUX_NO_LANGUAGE;
    uint32_t skipped = (uint32_t)first - 1, most = (uint32_t)size;
    mux_regular tail = result;
    if (call->operands == 3) {
        mux_regular full = mux_regular_and(pool, result, mux_regular_length(pool, most, most));
        tail = mux_regular_or(pool, mux_regular_then(pool, full, MUX_ANY_STRING),
                              mux_regular_and(pool, result, mux_regular_length(pool, 0, most)));
    }
    mux_regular found = mux_regular_then(pool, mux_regular_length(pool, skipped, skipped), tail);
    return mux_regular_has_empty(pool, result)
               ? mux_regular_or(pool, found, mux_regular_length(pool, 0, skipped))
               : found;
}

/* `inner` gets the one operand that is no string literal. */
static mux_regular pull_back_concat(mux_regulars *pool, const mux_term *call, mux_regular result,
                                    const mux_term **inner) {
    uint32_t at = 0;
    for (; at + 1 < call->operands && operand_of(call, at)->op == MUX_TERM_STRING; at++)
        result = mux_regular_after(pool, result, operand_of(call, at)->text);
    *inner = operand_of(call, at);
    mux_numbers ending = {0};
    bool is_regular = true;
    for (at++; at < call->operands; at++) {
        is_regular &= operand_of(call, at)->op == MUX_TERM_STRING;
        mux_regular_decode(pool, operand_of(call, at)->text, &ending);
    }
    is_regular &= ending.count <= LONGEST_ENDING;
    while (is_regular && ending.count)
        result = mux_regular_before(pool, result, ending.items[--ending.count]);
    free(ending.items);
    return is_regular ? result : MUX_NO_LANGUAGE;
}

/* The values of the operand `inner` for which the call's result is in `result`. */
static mux_regular pull_back(mux_regulars *pool, const mux_term *call, mux_regular result,
                             const mux_term **inner) {
    *inner = operand_of(call, 0);
    switch (call->op) {
    case MUX_TERM_TO_STRING:
        return result;
    case MUX_TERM_NORMALIZE_SPACE:
        return mux_regular_collapsed(pool, result);
    case MUX_TERM_CONCAT:
        return pull_back_concat(pool, call, result, inner);
    case MUX_TERM_TRANSLATE:
        return rest_are(call, MUX_TERM_STRING)
                   ? mux_regular_translated(pool, result, call[-2].text, call[-1].text)
                   : MUX_NO_LANGUAGE;
    case MUX_TERM_SUBSTRING_BEFORE:
    case MUX_TERM_SUBSTRING_AFTER:
        return rest_are(call, MUX_TERM_STRING) ? pull_back_search(pool, call, result)
                                               : MUX_NO_LANGUAGE;
    case MUX_TERM_SUBSTRING:
        return rest_are(call, MUX_TERM_NUMBER) ? pull_back_substring(pool, call, result)
                                               : MUX_NO_LANGUAGE;
    default:
        return MUX_NO_LANGUAGE;
    }
}

/* The strings whose length, or else whose number(), is at least `bound`, or is `above` it. */
static mux_regular at_least(mux_regulars *pool, bool is_length, double bound, bool above) {
    if (isnan(bound) || (above && bound == INFINITY))
        return MUX_NO_STRING;
    bound = above ? nextafter(bound, INFINITY) : bound;
    return is_length
               ? mux_regular_length(pool, bound > 0 ? (uint32_t)ceil(bound) : 0, MUX_ANY_TIMES)
               : mux_numerals_from(pool, bound);
}

static mux_regular comparing(mux_regulars *pool, bool is_length, mux_term_op op, double number) {
    if (isnan(number))
        return op == MUX_TERM_NOT_EQUAL ? MUX_ANY_STRING : MUX_NO_STRING;
    if (is_length && number > MOST_LENGTH)
        return MUX_NO_LANGUAGE;
    if (op == MUX_TERM_GREATER || op == MUX_TERM_GREATER_EQUAL)
        return at_least(pool, is_length, number, op == MUX_TERM_GREATER);
    bool below = op == MUX_TERM_LESS || op == MUX_TERM_LESS_EQUAL;
    mux_regular within =
        mux_regular_minus(pool, at_least(pool, is_length, below ? -INFINITY : number, false),
                          at_least(pool, is_length, number, op != MUX_TERM_LESS));
    return op == MUX_TERM_NOT_EQUAL ? mux_regular_not(pool, within) : within;
}

/* A comparison of bare nodes is no test of one string: it asks whether some node passes. */
static mux_regular of_comparison(mux_regulars *pool, const mux_term *call, const mux_term **inner) {
    bool mirrored = is_literal(operand_of(call, 0));
    const mux_term *tested = operand_of(call, mirrored), *constant = operand_of(call, !mirrored);
    mux_term_op op = mirrored ? mux_comparison_mirror(call->op) : call->op;
    bool is_length = tested->op == MUX_TERM_STRING_LENGTH;
    *inner = is_length || tested->op == MUX_TERM_TO_NUMBER ? tested - 1 : tested;
    if (!is_literal(constant) || mux_term_type(tested->op) == MUX_TYPE_NODES)
        return MUX_NO_LANGUAGE;
    if (constant->op == MUX_TERM_NUMBER)
        return comparing(pool, is_length, op, constant->number);
    if (*inner != tested || (op != MUX_TERM_EQUAL && op != MUX_TERM_NOT_EQUAL))
        return comparing(pool, is_length, op, mux_numeral_value(constant->text));
    mux_regular equal = mux_regular_text(pool, constant->text);
    return op == MUX_TERM_EQUAL ? equal : mux_regular_not(pool, equal);
}

/* The strings of `inner` for which the whole is true. */
static mux_regular of_outermost(mux_regulars *pool, const mux_term *last, const mux_term **inner) {
    if (mux_term_is_comparison(last->op))
        return of_comparison(pool, last, inner);
    if (last->op < MUX_TERM_CONTAINS || last->op > MUX_TERM_MATCHES) {
        *inner = last->op == MUX_TERM_STRING_LENGTH ? last - 1 : last;
        return mux_term_type(last->op) == MUX_TYPE_NODES
                   ? MUX_NO_LANGUAGE
                   : mux_regular_length(pool, 1, MUX_ANY_TIMES);
    }
    *inner = operand_of(last, 0);
    if (!rest_are(last, MUX_TERM_STRING))
        return MUX_NO_LANGUAGE;
    mux_str text = operand_of(last, 1)->text;
    return last->op == MUX_TERM_MATCHES
               ? mux_regular_of_matches(pool, text,
                                        last->operands == 3 ? last[-1].text : mux_str_of(""))
               : mux_regular_of_relation(pool, last->op, text);
}

mux_regular mux_regular_of_test(mux_regulars *pool, mux_value_test test, const mux_term **subject) {
    if (!test.count || test.count > MOST_TERMS)
        return MUX_NO_LANGUAGE;
    mux_regular passing = of_outermost(pool, test.terms + test.count - 1, subject);
    while (passing != MUX_NO_LANGUAGE && (*subject)->operands)
        passing = pull_back(pool, *subject, passing, subject);
    mux_term_op op = (*subject)->op;
    return op == MUX_TERM_SELF || op == MUX_TERM_ATTRIBUTES || op == MUX_TERM_PARAMETER
               ? passing
               : MUX_NO_LANGUAGE;
}
