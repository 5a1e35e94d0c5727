/* An evaluator's plan: which kernels to run, in which order and over which words.
 *
 * Kernels pass node sets to each other on wires. A wire is a bit vector that starts as zeros and
 * only gains bits, and comes with a summary of the words that have any. Numbers of enums are
 * stored. */
#pragma once

#include "runtime/abi/expression.h"
#include "runtime/support/arena.h"
#include "runtime/support/array.h"
#include "runtime/support/buffer.h"

/* How a kernel at one node reads a wire. A wire that is read from the parent or the children has a
 * bit for each group of siblings; any other, a bit for each node. */
typedef enum mux_read {
    MUX_READ_HERE,
    MUX_READ_LEFT,
    MUX_READ_RIGHT,
    MUX_READ_PARENT,
    MUX_READ_CHILDREN,
    MUX_READ_COUNT
} mux_read;

typedef enum mux_wire_kind {
    MUX_WIRE_NODES,
    MUX_WIRE_DOWNWARD, /* for each group, its parent's bit */
    MUX_WIRE_UPWARD,   /* for each group, whether any of its nodes has the bit */
    MUX_WIRE_REGION,   /* only a summary, which supports may read in any way */
    MUX_WIRE_KIND_COUNT
} mux_wire_kind;

/* A kernel's operand: a wire, or one of the plan's name tests. */
typedef struct mux_port {
    bool is_name;
    uint32_t index;
} mux_port;

/* A sweep's support is the words where it may set a bit. It is a formula, as a list of these in
 * which each entry may use earlier ones, and the last is the result. */
typedef enum mux_support_op {
    MUX_SUPPORT_ALL,
    MUX_SUPPORT_NAME, /* the words that hold name test a */
    MUX_SUPPORT_WIRE, /* those where wire a, read as mux_read b, may show a bit */
    MUX_SUPPORT_AND,  /* of earlier entries a and b */
    MUX_SUPPORT_OR,
    MUX_SUPPORT_OP_COUNT
} mux_support_op;

typedef struct mux_support {
    mux_support_op op;
    uint32_t a, b;
} mux_support;

enum {
    MUX_MAX_SUPPORT = 512,
    MUX_MAX_PORTS = 512
};

/* Within a fixpoint: where an output gains bits, a sweep that reads it must run again. */
typedef struct mux_feedback {
    uint32_t output; /* a port */
    uint32_t reader; /* a sweep of the same step */
    mux_read read;
} mux_feedback;

/* One use of a kernel. */
typedef struct mux_sweep {
    uint32_t kernel;
    const mux_port *ports;
    size_t port_count;
    uint32_t output_count; /* the first ports */
    const mux_support *support;
    size_t support_count;
    const mux_feedback *feedback;
    size_t feedback_count;
} mux_sweep;

typedef enum mux_step_op {
    MUX_STEP_ROOTS,    /* wire = the roots; it may be a downward one */
    MUX_STEP_REGION,   /* wire = the words of `support`, and any that mux_region_descends adds */
    MUX_STEP_SWEEP,    /* runs its one sweep once */
    MUX_STEP_FIXPOINT, /* runs its sweeps until no wire changes; see mux_stays_in_region */
    MUX_STEP_TEST,     /* wire = the nodes of a that pass value test `index` */
    /* wire = where the count of a along the axis is in `counts`, or where it is not if 0 is: so the
     * wire is sparse. The children's answer is given at the last of them. */
    MUX_STEP_COUNT,
    MUX_STEP_NTH,     /* wire = mux_nth(axis, a, b, counts) */
    MUX_STEP_OUTPUT,  /* output `index` = a */
    MUX_STEP_RELEASE, /* a is not needed again */
    MUX_STEP_OP_COUNT
} mux_step_op;

/* The value test that holds at the context node alone: a parameter that no query can name. */
static inline bool mux_is_context_test(mux_value_test test) {
    return test.count == 1 && test.terms->op == MUX_TERM_PARAMETER &&
           mux_str_is(test.terms->text, "#context");
}

const char *mux_step_name(mux_step_op op);

typedef struct mux_step {
    mux_step_op op;
    uint32_t wire, a, b, index;
    mux_axis axis;
    mux_counts counts;
    const mux_support *support;
    size_t support_count;
    bool upward; /* the kernels of a fixpoint run from the last word to the first */
    const mux_sweep *sweeps;
    size_t sweep_count;
} mux_step;

/* These two kinds of step have no index, and store a flag in its place. */

/* Whether a region also takes all the words below those of its support. */
static inline bool mux_region_descends(const mux_step *step) {
    return step->op == MUX_STEP_REGION && step->index;
}

/* Whether a fixpoint runs only within the region on wire `a`. */
static inline bool mux_stays_in_region(const mux_step *step) {
    return step->op == MUX_STEP_FIXPOINT && step->index;
}

typedef struct mux_plan {
    mux_outline outline;
    uint32_t output_count;
    const mux_name_test *names;
    size_t name_count;
    const mux_value_test *values;
    size_t value_count;
    const mux_wire_kind *wires;
    size_t wire_count;
    const mux_step *steps;
    size_t step_count;
} mux_plan;

/* A plan as numbers and the bytes of its strings. Free all three when done. */
typedef struct mux_encoded_plan {
    MUX_ARRAY(uint32_t) words;
    mux_buffer bytes;
    MUX_ARRAY(struct mux_plan_heading {
        size_t word;
        const char *title;
    })
    headings; /* where records start, for people who read emitted C */
} mux_encoded_plan;

bool mux_plan_encode(const mux_plan *plan, mux_encoded_plan *encoded, mux_error *error);
void mux_encoded_plan_free(mux_encoded_plan *encoded);

/* The plan's arrays and strings go into `arena`. */
bool mux_plan_decode(uint32_t version, const uint32_t *words, size_t word_count, mux_str bytes,
                     mux_arena *arena, mux_plan *plan, mux_error *error);

/* Checks every index, and that each wire is written, read and released in that order. */
bool mux_plan_verify(const mux_plan *plan, size_t kernel_count, mux_error *error);
