/* The stack machine behind a tester. Private to this folder. */
#pragma once

#include "runtime/value/memo.h"
#include "runtime/value/pattern.h"
#include "runtime/value/tester.h"

/* What is known of a term before any document is seen. */
typedef struct mux_term_plan {
    size_t first;         /* the expression that ends in this term starts there */
    size_t user;          /* the term that takes its value; the count of terms for the last */
    bool is_constant;     /* the same for every node */
    size_t constant_end;  /* one past the longest constant expression that starts here; or 0 */
    mux_pattern *pattern; /* of a MATCHES whose pattern and flags are literals */
} mux_term_plan;

struct mux_tester {
    const mux_term *terms;
    size_t count;
    bool reads_attributes, reads_value;
    /* From 1: the only term that reads the node, if it reads one string and nothing else. */
    size_t subject;
    struct mux_constants *constants; /* if not NULL, the terms give the value to look up there */
    mux_term_plan plans[];
};

typedef enum mux_value_type {
    MUX_VALUE_BOOLEAN, /* `number` is 0 or 1 */
    MUX_VALUE_NUMBER,
    MUX_VALUE_STRING,
    MUX_VALUE_SELF, /* node sets are read only when, and as far as, their user needs them */
    MUX_VALUE_ATTRIBUTES
} mux_value_type;

typedef struct mux_value {
    mux_value_type type;
    size_t term; /* which made it; conversions use that term's slot */
    double number;
    mux_string string;
} mux_value;

/* A term's memory. Nothing is shared between terms, so values on the stack stay valid. */
typedef struct mux_term_slot {
    mux_buffer text;
    mux_memo memo;
    mux_mapping mapping;
    bool has_mapping, has_constant;
    mux_value constant; /* a string's `number` is filled in too */
} mux_term_slot;

struct mux_value_scratch {
    const mux_tester *tester;
    const mux_tree *tree;
    mux_parameters parameters;
    bool exponents;

    uint32_t node;
    bool has_string, is_absent; /* of the node: its value, or the subject's if there is one */
    mux_string string;
    mux_strings strings;

    MUX_ARRAY(mux_term_slot) slots;
    MUX_ARRAY(mux_value) stack;
    mux_matcher *matcher;
    mux_buffer verdicts; /* by label */
};

typedef mux_value_scratch mux_machine;

static inline void mux_machine_move_to(mux_machine *machine, mux_node node) {
    machine->node = (uint32_t)node;
    machine->has_string = false;
}

/* Evaluates the expression that ends in term `last`, at the machine's node. The value lasts until
 * the next run; NULL on failure. */
const mux_value *mux_machine_run(mux_machine *machine, size_t last, mux_error *error);

/* The value of any term but OR and AND, given its operands, of which it overwrites the first. */
bool mux_machine_apply(mux_machine *machine, size_t term, mux_value *operands, mux_error *error);

/* Walks a node set, `*cursor` starting as 0. */
bool mux_value_next(mux_machine *machine, const mux_value *set, size_t *cursor, mux_string *string,
                    mux_label *label);

bool mux_value_boolean(mux_machine *machine, const mux_value *value);
double mux_value_number(mux_machine *machine, const mux_value *value);
mux_string mux_value_string(mux_machine *machine, const mux_value *value);

/* `op` is one of the six comparisons. */
bool mux_values_compare(mux_machine *machine, mux_term_op op, const mux_value *left,
                        const mux_value *right);

/* For a loop over nodes, at each index. */
static inline bool mux_machine_may_go_on(const mux_machine *machine, size_t index,
                                         mux_error *error) {
    return index % 4096 != 4095 || mux_budget_check(machine->parameters.budget, error);
}

static inline bool mux_is_comparison(mux_term_op op) {
    return op >= MUX_TERM_EQUAL && op <= MUX_TERM_GREATER_EQUAL;
}

/* Filters without the machine's loop if the test has a common shape, and sets `*done` if so. */
bool mux_filter_directly(mux_machine *machine, mux_node *nodes, size_t *count, bool *done,
                         mux_error *error);

/* Whether the term gives one node at most. */
static inline bool mux_is_one_node(const mux_term *term) {
    return term->op == MUX_TERM_SELF ||
           (term->op == MUX_TERM_ATTRIBUTES &&
            (term->name.match == MUX_NAME_WRITTEN || term->name.match == MUX_NAME_BOUND));
}
