/* One evaluation, as the parts of the evaluator share it. Functions that return bool fail only for
 * want of memory, unless they take an error. */
#pragma once

#include "runtime/eval/bits.h"
#include "runtime/eval/loaded.h"

/* A plane is a second code for each node, for the name tests that the tree's own codes cannot
 * answer. Up to 255 tests share one plane, as long as no label passes two of them. */
typedef struct mux_plane {
    mux_bits *codes;    /* filled in as far as its summary says */
    mux_bits *occupied; /* its summary: the words that may hold a code other than 0 */
    size_t table;       /* where the scratch's `plane_codes` has the code of each label */
    uint8_t last_code;
} mux_plane;

/* A name test as kernels see it: the nodes whose byte in `codes` is `code`. */
typedef struct mux_bound_name {
    const uint8_t *codes;
    uint8_t code;
    bool is_bound;
    const uint64_t *summary; /* the words that may hold such nodes */
    mux_range blocks;
    const mux_plane *plane; /* NULL if `codes` are the tree's */
    mux_bits *occupied;     /* NULL if `summary` is the tree's */
} mux_bound_name;

struct mux_eval_memory {
    mux_bits_pool pool;
    MUX_ARRAY(mux_bits *) wires;
    MUX_ARRAY(mux_bound_name) names; /* between runs, none is bound */
    MUX_ARRAY(uint32_t) bound;
    MUX_ARRAY(uint32_t) labels; /* that pass the name test being bound */
    MUX_ARRAY(mux_plane) planes;
    MUX_ARRAY(uint8_t) plane_codes;
    MUX_ARRAY(mux_operand) operands;
    MUX_ARRAY(uint64_t) supports;
    MUX_ARRAY(uint64_t) chosen; /* a bit for each step */
    MUX_ARRAY(uint8_t) has_key; /* see relevance.c */
    mux_buffer agenda;
    mux_node_list candidates;
    MUX_ARRAY(uint32_t) places;
    MUX_ARRAY(mux_str) known_values;
    mux_value_scratch *values;
    ex_machine *expressions;
};

typedef struct mux_run {
    const mux_query *query;
    const mux_tree *tree;
    const mux_request *request;
    mux_eval_memory *scratch;
    mux_parameters parameters;
    mux_frame frame;
    mux_bits **wires; /* NULL before a wire is written and after it is released */
    mux_bound_name *names;
    mux_bits *empty;       /* stands for the wires of the steps that are left out */
    uint64_t only_summary; /* of the last support, if the tree has one block */
} mux_run;

/* frame.c */
mux_frame mux_frame_of(const mux_levels *levels);

/* names.c: the first binds all the names, unless the query has `relevance`, which binds each when
 * it first needs it. Unbind even after a failure. */
bool mux_bind_names(mux_run *run);
bool mux_bind_name(mux_run *run, uint32_t index);
void mux_unbind_names(mux_run *run);
void mux_fill_plane(const mux_run *run, const mux_plane *plane, size_t block, uint64_t words);

/* support.c: `*summary` marks the words of the support. It holds for `*blocks`, outside which there
 * are none, and lasts until the next call. */
bool mux_find_support(mux_run *run, const mux_support *support, size_t count,
                      const uint64_t **summary, mux_range *blocks);
bool mux_mark_region(mux_run *run, const mux_step *step);

/* A span that holds every word whose parents, or children, lie in a `changed` word of the block. */
static inline mux_range mux_words_that_see(const mux_levels *levels, mux_read read, size_t block,
                                           uint64_t changed) {
    const uint32_t *far = read == MUX_READ_PARENT ? levels->child_word : levels->parent_word;
    return (mux_range){far[block * 64 + mux_lowest_bit(changed)],
                       (size_t)far[block * 64 + mux_highest_bit(changed) + 1] + 1};
}

/* The part of a span of words that lies in a block, which it must touch. */
static inline uint64_t mux_words_in_block(mux_range words, size_t block) {
    size_t base = block * 64;
    return mux_bit_range(words.first > base ? words.first - base : 0,
                         words.end - base < 64 ? words.end - base - 1 : 63);
}

/* sweep.c: a sweep with its operands in place. */
typedef struct mux_bound_sweep {
    const mux_sweep *sweep;
    mux_kernel_code *code;
    mux_operand *operands;
    bool has_planes;
} mux_bound_sweep;

/* Gives the step's outputs their wires, and binds each of its sweeps. */
bool mux_bind_sweeps(mux_run *run, const mux_step *step, mux_bound_sweep *bound);
void mux_sweep_block(mux_run *run, const mux_bound_sweep *bound, size_t block, uint64_t todo);
bool mux_run_sweep(mux_run *run, const mux_step *step);

/* fixpoint.c */
bool mux_run_fixpoint(mux_run *run, const mux_step *step);

/* siblings.c and ancestors.c: the count and nth steps. */
bool mux_count_siblings(mux_run *run, const mux_step *step);
bool mux_count_ancestors(mux_run *run, const mux_step *step);

/* order.c: between level order and document order. */
bool mux_list_nodes(mux_run *run, const mux_bits *nodes, mux_node_list *list);
void mux_to_document_order(const mux_tree *tree, const mux_bits *nodes, mux_bits *places);
/* Adds to `nodes` those of `among` (all nodes, if NULL) whose place has its bit. */
void mux_to_level_order(const mux_tree *tree, const mux_bits *places, const mux_bits *among,
                        mux_bits *nodes);
/* Likewise for the places in a list. */
bool mux_find_listed(mux_run *run, const mux_node_list *list, const mux_bits *among,
                     mux_bits *nodes);
