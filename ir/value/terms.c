#include "ir/value/terms.h"

#define X(op, spelling, least, most) {spelling, least, most},
const mux_term_syntax mux_term_syntaxes[] = {MUX_TERM_OPS(X)};
#undef X

mux_xpath_type mux_term_type(mux_term_op op) {
    if (op >= MUX_TERM_TRUE && op <= MUX_TERM_GREATER_EQUAL)
        return MUX_TYPE_BOOLEAN;
    if (op >= MUX_TERM_ADD && op <= MUX_TERM_NEGATE)
        return MUX_TYPE_NUMBER;
    switch (op) {
    case MUX_TERM_SELF:
    case MUX_TERM_ATTRIBUTES:
        return MUX_TYPE_NODES;
    case MUX_TERM_NOT:
    case MUX_TERM_TO_BOOLEAN:
    case MUX_TERM_CONTAINS:
    case MUX_TERM_STARTS_WITH:
    case MUX_TERM_ENDS_WITH:
    case MUX_TERM_MATCHES:
        return MUX_TYPE_BOOLEAN;
    case MUX_TERM_NUMBER:
    case MUX_TERM_TO_NUMBER:
    case MUX_TERM_COUNT:
    case MUX_TERM_STRING_LENGTH:
    case MUX_TERM_FLOOR:
    case MUX_TERM_CEILING:
    case MUX_TERM_ROUND:
        return MUX_TYPE_NUMBER;
    default:
        return MUX_TYPE_STRING;
    }
}

unsigned mux_infix_precedence(mux_term_op op) {
    static const unsigned char precedences[MUX_TERM_OP_COUNT] = {
        [MUX_TERM_OR] = 1,        [MUX_TERM_AND] = 2,           [MUX_TERM_EQUAL] = 3,
        [MUX_TERM_NOT_EQUAL] = 3, [MUX_TERM_LESS] = 4,          [MUX_TERM_LESS_EQUAL] = 4,
        [MUX_TERM_GREATER] = 4,   [MUX_TERM_GREATER_EQUAL] = 4, [MUX_TERM_ADD] = 5,
        [MUX_TERM_SUBTRACT] = 5,  [MUX_TERM_MULTIPLY] = 6,      [MUX_TERM_DIVIDE] = 6,
        [MUX_TERM_MODULO] = 6};
    return precedences[op];
}

bool mux_term_is_function(mux_term_op op) {
    return op >= MUX_TERM_TRUE && op != MUX_TERM_NEGATE && !mux_infix_precedence(op);
}
