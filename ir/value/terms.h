/* The operations of value expressions: how they are written, what they take and what they give. */
#pragma once

#include "runtime/abi/conditions.h"

typedef enum mux_xpath_type {
    MUX_TYPE_NODES,
    MUX_TYPE_BOOLEAN,
    MUX_TYPE_NUMBER,
    MUX_TYPE_STRING,
    /* No term has these. */
    MUX_TYPE_NODE_LIST, /* in any order, and with repeats */
    MUX_TYPE_ANY
} mux_xpath_type;

typedef struct mux_term_syntax {
    const char *spelling;
    int least, most; /* operands; -1 for any number */
} mux_term_syntax;

extern const mux_term_syntax mux_term_syntaxes[MUX_TERM_OP_COUNT];

mux_xpath_type mux_term_type(mux_term_op op);
/* For any operation of mux_operations; MUX_TYPE_ANY if that depends on its operands. */
mux_xpath_type mux_result_type(unsigned op);

/* How tightly a binary operator binds, from 1; 0 for anything else. */
unsigned mux_infix_precedence(mux_term_op op);

/* Whether it is written as a call. */
bool mux_term_is_function(mux_term_op op);

/* Whether its operand must be a node set. */
static inline bool mux_term_takes_nodes(mux_term_op op) {
    return op >= MUX_TERM_COUNT && op <= MUX_TERM_NAMESPACE_URI;
}

static inline bool mux_term_is_comparison(unsigned op) {
    return op >= MUX_TERM_EQUAL && op <= MUX_TERM_GREATER_EQUAL;
}
