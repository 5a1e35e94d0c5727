#include "frontend/xpath/advice.h"

#include <math.h>

#include "ir/value/decimal.h"
#include "ir/value/terms.h"

static const char *const operators[][2] = {
    {"AND", "; write 'and'"},
    {"OR", "; write 'or'"},
    {"!", "; write not(...)"},
    {"in", "; write a = (1, 2)"},
};

const char *mux_xp_advice(mux_str before, xp_token found) {
    char last = (char)(before.size ? before.data[before.size - 1] : 0);
    bool touches = before.data + before.size == found.source.data;
    if (last == '/' && mux_str_is(found.source, "["))
        return "; a predicate needs a step, as in /.[a] or /*[1]";
    if (last == '.' && touches && found.kind == XP_TOKEN_NAME)
        return XP_DOTTED_PATH;
    if (touches && mux_str_is(found.source, "@"))
        return "; an attribute is a step, as in a/@b";
    for (size_t i = 0; i < MUX_COUNT_OF(operators); i++)
        if (mux_str_is(found.source, operators[i][0]))
            return operators[i][1];
    return "";
}

static bool is_double_bar(const xp_expr *expr) {
    return expr->op == MUX_TERM_CONCAT && expr->operands->next->joiner;
}

/* `a = 1 || b = 2` is `(a = (1 || b)) = 2`. */
static bool compares_across_double_bar(const xp_expr *expr) {
    if (!mux_term_is_comparison(expr->op))
        return false;
    const xp_expr *left = expr->operands, *right = left->next;
    return (mux_term_is_comparison(left->op) && is_double_bar(left->operands->next)) ||
           (mux_term_is_comparison(right->op) && is_double_bar(right->operands));
}

const char *mux_xp_predicate_warning(const xp_expr *predicate) {
    if (is_double_bar(predicate) || compares_across_double_bar(predicate))
        return "|| joins strings; for either of two tests, write 'or'";
    if (predicate->op == MUX_TERM_PARAMETER)
        return "a parameter is a string, so this tests that it is not empty; for a position, put "
               "it in number()";
    if (predicate->op == MUX_TERM_NUMBER && predicate->number == 0)
        return "this selects nothing, since positions start at 1";
    if (predicate->op == MUX_TERM_NEGATE && predicate->operands->op == MUX_TERM_NUMBER)
        return "this selects nothing; from the end, positions are last(), last() - 1 and so on";
    return NULL;
}

const char *mux_xp_comparison_warning(const xp_expr *comparison) {
    for (const xp_expr *side = comparison->operands; side; side = side->next)
        if (comparison->op >= MUX_TERM_LESS && side->op == MUX_TERM_STRING &&
            isnan(mux_numeral_value(side->text)))
            return "this is never true, since < and > compare numbers; for a date, write "
                   "lt or gt, which compare text, as in date[. gt '2024-01-31']";
    return NULL;
}

const char *mux_xp_number_warning(const xp_expr *operand, bool is_equated) {
    if (operand->op == MUX_TERM_NEGATE)
        operand = operand->operands;
    return operand->op == MUX_TERM_NUMBER ? mux_integer_warning(operand->source, is_equated) : NULL;
}
