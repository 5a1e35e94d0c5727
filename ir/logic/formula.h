/* Core formulas: what every input language is translated to.
 *
 * A mux_logic is a pool of shared formulas. Each has a number that is higher than those of its
 * operands, and recursion goes through variables alone, so a pass is a loop and needs no C stack.
 * Constructors fold constants and return the same number for the same formula. Without memory they
 * set `failed` and return MUX_FALSE: check once at the end. */
#pragma once

#include "runtime/abi/conditions.h"
#include "runtime/support/buffer.h"
#include "runtime/support/intern.h"

typedef uint32_t mux_formula;
enum {
    MUX_FALSE = 0,
    MUX_TRUE = 1
};

/* Each move's converse is `move ^ 1`. */
#define MUX_MOVES(X)         \
    X(CHILD, "child")        \
    X(PARENT, "parent")      \
    X(FCHILD, "fchild")      \
    X(FCHILD_OF, "fchild^-") \
    X(RIGHT, "right")        \
    X(LEFT, "left")

typedef enum mux_move {
#define X(move, spelling) MUX_MOVE_##move,
    MUX_MOVES(X)
#undef X
    MUX_MOVE_COUNT
} mux_move;

const char *mux_move_name(mux_move move);

static inline mux_move mux_converse(mux_move move) {
    return (mux_move)(move ^ 1);
}

static inline bool mux_axis_descends(mux_axis axis) {
    return axis == MUX_AXIS_DESCENDANT || axis == MUX_AXIS_DESCENDANT_OR_SELF;
}

static inline bool mux_axis_climbs(mux_axis axis) {
    return axis == MUX_AXIS_ANCESTOR || axis == MUX_AXIS_ANCESTOR_OR_SELF;
}

/* Whether each node lies on this axis of one node at most. */
static inline bool mux_axis_is_near(mux_axis axis) {
    return axis == MUX_AXIS_SELF || axis == MUX_AXIS_CHILD || axis == MUX_AXIS_ATTRIBUTE;
}

typedef enum mux_op {
    MUX_OP_FALSE,
    MUX_OP_TRUE,
    MUX_OP_NAME,         /* names[index] */
    MUX_OP_VALUE,        /* values[index] */
    MUX_OP_VARIABLE,     /* variables[index] */
    MUX_OP_NOT,          /* a */
    MUX_OP_AND,          /* a, b; value tests in `a` run first */
    MUX_OP_OR,           /* a, b */
    MUX_OP_SOME,         /* move, a */
    MUX_OP_SOME_ELEMENT, /* move, a */
    MUX_OP_COUNT,        /* axis, a, counts[index] */
    MUX_OP_NTH           /* axis, a, b, counts[index] */
} mux_op;

typedef struct mux_formula_node {
    uint8_t op;       /* a mux_op */
    uint8_t way;      /* a mux_move or a mux_axis */
    uint16_t kinds;   /* it holds at no node of another kind */
    mux_formula a, b; /* MUX_FALSE where unused */
    uint32_t index;
} mux_formula_node;

/* Variables that depend on each other are solved together, so they must agree: counting a negation
 * as swapping least and greatest, all on a cycle are of one kind, and no cycle has an odd number of
 * negations or passes through a count. */
typedef enum mux_fixpoint {
    MUX_LEAST,
    MUX_GREATEST,
    MUX_UNIQUE /* each round moves the same way, so it has one solution and agrees with either */
} mux_fixpoint;

typedef struct mux_variable {
    mux_str name; /* for dumps; may be empty, and need not be distinct */
    mux_fixpoint fixpoint;
    mux_formula body;
} mux_variable;

typedef struct mux_logic {
    MUX_ARRAY(mux_formula_node) nodes;
    MUX_ARRAY(mux_name_test) names;
    MUX_ARRAY(mux_value_test) values;
    MUX_ARRAY(mux_counts) counts;
    MUX_ARRAY(mux_variable) variables;
    MUX_ARRAY(struct mux_pooled) expressions; /* see expressions.h */
    mux_arena arena; /* the tests' strings, and anything else that should live as long */
    bool failed;
    bool has_rules;       /* which often filter the same nodes, so that is worth a memo */
    bool has_cheap_tests; /* so it does not pay to work out where value tests are needed */
    bool advises_flags;   /* as in mux_parse_options, from which the front ends copy it */

    mux_intern node_keys, name_keys, value_keys, count_keys, expression_keys;
    mux_buffer key;
} mux_logic;

mux_logic *mux_logic_new(void);
void mux_logic_free(mux_logic *logic);

/* Fails with a memory error if any constructor has. */
bool mux_logic_check(const mux_logic *logic, mux_error *error);

static inline mux_formula_node mux_node_of(const mux_logic *logic, mux_formula formula) {
    return logic->nodes.items[formula];
}

/* Tests are copied. */
mux_formula mux_name(mux_logic *logic, mux_name_test test);
mux_formula mux_value_formula(mux_logic *logic, mux_value_test test);
mux_formula mux_is_kind(mux_logic *logic, uint32_t kinds);

/* A copy in the logic's arena; empty without memory. */
mux_value_test mux_keep_value_test(mux_logic *logic, mux_value_test test);

mux_formula mux_not(mux_logic *logic, mux_formula a);
mux_formula mux_and(mux_logic *logic, mux_formula a, mux_formula b);
mux_formula mux_or(mux_logic *logic, mux_formula a, mux_formula b);

static inline mux_formula mux_implies(mux_logic *logic, mux_formula a, mux_formula b) {
    return mux_or(logic, mux_not(logic, a), b);
}

/* <move>a and [move]a over every node of the view, attributes and all. */
mux_formula mux_some(mux_logic *logic, mux_move move, mux_formula a);
mux_formula mux_all(mux_logic *logic, mux_move move, mux_formula a);

/* The same as μXPath means them: only elements are seen, whatever the view. */
mux_formula mux_some_element(mux_logic *logic, mux_move move, mux_formula a);
mux_formula mux_all_elements(mux_logic *logic, mux_move move, mux_formula a);

/* <move>a that skips the nodes outside `view`, even in a tree that holds them. */
mux_formula mux_some_in_view(mux_logic *logic, mux_view view, mux_move move, mux_formula a);

/* <move*>a, over every node of the view. */
mux_formula mux_eventually(mux_logic *logic, mux_move move, mux_formula a);

/* The number of nodes along the axis at which `counted` holds is in `counts`. The axis is child,
 * ancestor or a sibling axis; like the moves, it takes attributes for children. */
mux_formula mux_count(mux_logic *logic, mux_axis axis, mux_formula counted, mux_counts counts);

/* `target` holds at some node along the axis, and the number of nodes strictly between here and
 * there at which `counted` holds is in `counts`. The axis is ancestor, descendant or a sibling
 * axis. */
mux_formula mux_nth(mux_logic *logic, mux_axis axis, mux_formula counted, mux_formula target,
                    mux_counts counts);

/* A new variable, false until it is defined. The name is copied. */
mux_formula mux_declare(mux_logic *logic, mux_str name, mux_fixpoint fixpoint);
void mux_define(mux_logic *logic, mux_formula variable, mux_formula body);

/* So many unnamed MUX_UNIQUE variables, in the logic's arena; NULL without memory. */
mux_formula *mux_declare_many(mux_logic *logic, size_t count);
