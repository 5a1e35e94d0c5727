#include "ir/value/terms.h"

#include "runtime/abi/expression.h"

#define X(op, spelling, least, most) {spelling, least, most},
const mux_term_syntax mux_term_syntaxes[] = {MUX_TERM_OPS(X)};
#undef X

mux_xpath_type mux_result_type(unsigned op) {
    char gives = mux_operations[op].gives;
    return gives == 'b'                   ? MUX_TYPE_BOOLEAN
           : gives == 's'                 ? MUX_TYPE_STRING
           : gives == 'N'                 ? MUX_TYPE_NODES
           : gives == 'n' || gives == 't' ? MUX_TYPE_NUMBER
                                          : MUX_TYPE_ANY;
}

mux_xpath_type mux_term_type(mux_term_op op) {
    return op == MUX_TERM_SELF || op == MUX_TERM_ATTRIBUTES ? MUX_TYPE_NODES : mux_result_type(op);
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
