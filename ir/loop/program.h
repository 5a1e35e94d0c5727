/* The loop IR: a plan, and the kernels that it runs.
 *
 * A kernel is the body of a loop over words: straight-line code on 64-bit values, each bit of which
 * is one node. A back end only has to print it. A port is an operand: a wire or a name test. */
#pragma once

#include "ir/logic/selection.h"
#include "runtime/abi/plan.h"

/* op, its name in dumps, how many of a, b, c it takes, whether it has a result */
#define MUX_OPCODES(X)                                                                    \
    X(CONSTANT, "constant", 0, true) /* `immediate` */                                    \
    X(WORD, "word", 0, true)         /* the index of the current word */                  \
    X(INNER, "inner", 0, true)       /* the frame's arrays, at the current word */        \
    X(FIRST, "first", 0, true)                                                            \
    X(LAST, "last", 0, true)                                                              \
    X(GROUP, "group", 0, true)                                                            \
    X(CHILD_GROUP, "child_group", 0, true)                                                \
    X(CHILD_WORD, "child_word", 0, true)                                                  \
    X(MATCH, "match", 0, true) /* the nodes that pass the port's name test */             \
    X(LOAD, "load", 1, true)   /* port[a]; a may be -1 */                                 \
    X(NOT, "not", 1, true)                                                                \
    X(AND, "and", 2, true)                                                                \
    X(OR, "or", 2, true)                                                                  \
    X(XOR, "xor", 2, true)                                                                \
    X(ADD, "add", 2, true)                                                                \
    X(SHIFT_UP, "shl", 2, true) /* by b, which is below 64 */                             \
    X(SHIFT_DOWN, "shr", 2, true)                                                         \
    X(FUNNEL, "funnel", 3, true)    /* the low word of b:a shifted down by c, below 64 */ \
    X(EXTRACT, "extract", 2, true)  /* the bits of a under mask b, packed */              \
    X(DEPOSIT, "deposit", 2, true)  /* the low bits of a, spread over mask b */           \
    X(AT_MOST, "at_most", 2, true)  /* all ones if a <= b, else 0 */                      \
    X(STORE, "store", 2, false)     /* port[a] = b */                                     \
    X(CHANGED, "changed", 1, false) /* if a is not 0, the port changed at this word */    \
    X(REPEAT, "repeat", 1, false)   /* if a is not 0, run this word again; comes last */

typedef enum mux_opcode {
#define X(op, name, operands, has_result) MUX_DO_##op,
    MUX_OPCODES(X)
#undef X
    MUX_OPCODE_COUNT
} mux_opcode;

typedef struct mux_opcode_info {
    const char *name;
    unsigned operands;
    bool has_result;
} mux_opcode_info;

extern const mux_opcode_info mux_opcodes[MUX_OPCODE_COUNT];

/* A result is named by the index of its instruction. */
typedef struct mux_instruction {
    mux_opcode op;
    uint32_t operands[3];
    uint64_t immediate; /* a constant, or a port */
} mux_instruction;

static inline bool mux_uses_port(mux_opcode op) {
    return op == MUX_DO_MATCH || op == MUX_DO_LOAD || op == MUX_DO_STORE || op == MUX_DO_CHANGED;
}

typedef struct mux_kernel {
    const mux_instruction *code;
    size_t length;
    uint32_t port_count, output_count;
    bool upward; /* takes a block's words from the last to the first */
} mux_kernel;

typedef struct mux_program {
    mux_plan plan; /* borrows tests and fields from the selection's logic */
    MUX_ARRAY(mux_kernel) kernels;
    mux_arena arena;
} mux_program;

/* Adds formulas to the selection's logic. Free `program` even after a failure. */
bool mux_lower(const mux_selection *selection, mux_program *program, mux_error *error);
bool mux_program_verify(const mux_program *program, mux_error *error);
void mux_program_print(const mux_program *program, mux_buffer *out);
void mux_program_free(mux_program *program);
