#include "frontend/xpath/advice.h"

#include <math.h>

#include "ir/value/decimal.h"

static const char *const operators[][2] = {
    {"AND", "; write 'and'"}, {"OR", "; write 'or'"}, {"eq", "; write '='"},
    {"ne", "; write '!='"},   {"lt", "; write '<'"},  {"le", "; write '<='"},
    {"gt", "; write '>'"},    {"ge", "; write '>='"}, {"in", "; write a = 1 or a = 2"},
};

static const char *after_slash(xp_token found) {
    if (found.kind == XP_TOKEN_NUMBER || found.kind == XP_TOKEN_STRING)
        return "; write *[1] for an array's first item, and *[name() = 'key'] for a key that is "
               "no XML name";
    if (mux_str_is(found.source, "["))
        return "; a predicate needs a step, as in /.[a] or /*[1]";
    return mux_str_is(found.source, "(") ? "; for a/(b | c) write a/*[self::b or self::c]" : "";
}

const char *mux_xp_advice(mux_str before, xp_token found) {
    char last = (char)(before.size ? before.data[before.size - 1] : 0);
    bool touches = before.data + before.size == found.source.data;
    if (last == '/')
        return after_slash(found);
    if (last == '.' && touches && found.kind == XP_TOKEN_NAME)
        return XP_DOTTED_PATH;
    if (touches && mux_str_is(found.source, "@"))
        return "; an attribute is a step, as in a/@b";
    for (size_t i = 0; i < MUX_COUNT_OF(operators); i++)
        if (mux_str_is(found.source, operators[i][0]))
            return operators[i][1];
    return "";
}

const char *mux_xp_doubt_predicate(const xp_expr *predicate) {
    if (predicate->op == MUX_TERM_NUMBER && predicate->number == 0)
        return "this selects nothing, since positions start at 1";
    if (predicate->op == MUX_TERM_NEGATE && predicate->operands->op == MUX_TERM_NUMBER)
        return "this selects nothing; from the end, positions are last(), last() - 1 and so on";
    return NULL;
}

const char *mux_xp_doubt_comparison(const xp_expr *comparison) {
    for (const xp_expr *side = comparison->operands; side; side = side->next)
        if (comparison->op >= MUX_TERM_LESS && side->op == MUX_TERM_STRING &&
            isnan(mux_numeral_value(side->text)))
            return "this is never true, since < and > compare numbers; for a date, write "
                   "translate(substring(., 1, 10), '-', '') > 20240131";
    return NULL;
}

const char *mux_xp_doubt_number(const xp_expr *operand, bool is_equated) {
    if (operand->op == MUX_TERM_NEGATE)
        operand = operand->operands;
    return operand->op == MUX_TERM_NUMBER ? mux_doubt_integer(operand->source, is_equated) : NULL;
}
