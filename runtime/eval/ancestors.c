/* The count and nth steps over ancestors and descendants: one walk in document order, with the open
 * nodes on a stack. */
#include "runtime/eval/chain.h"
#include "runtime/eval/run.h"

#define FAR UINT32_MAX

typedef struct open_node {
    uint32_t node;
    uint32_t saved; /* the entry of its number, as it was before */
} open_node;

typedef struct walk {
    const mux_step *step;
    const uint64_t *counted, *targets; /* in document order; a count step has no targets */
    mux_bits *answers;
    MUX_ARRAY(open_node) stack;
    /* Looking down, an entry differs from a chain's: for the nodes of that number, by
     * how much the nearest target seen below them exceeds the least count, or FAR. */
    mux_chain chain;
} walk;

static uint32_t *top_entry(walk *w) {
    return &w->chain.latest.items[w->chain.latest.count - 1];
}

static void answer(walk *w, uint32_t node, bool holds) {
    mux_bits_add(w->answers, node / 64, (uint64_t)holds << node % 64);
}

static bool enter_looking_up(walk *w, uint32_t node) {
    mux_counts counts = w->step->counts;
    answer(w, node,
           w->targets
               ? mux_chain_reaches(&w->chain)
               : mux_counts_contain(counts, w->chain.latest.count - 1) != (counts.least == 0));
    if (mux_bit_at(w->counted, node) && !mux_chain_count(&w->chain))
        return false;
    if (!MUX_PUSH(w->stack, (open_node){node, *top_entry(w)}))
        return false;
    if (w->targets && mux_bit_at(w->targets, node))
        mux_chain_target(&w->chain);
    return true;
}

static void leave_looking_up(walk *w, open_node open) {
    *top_entry(w) = open.saved;
    w->chain.latest.count -= mux_bit_at(w->counted, open.node);
}

static bool enter_looking_down(walk *w, uint32_t node) {
    size_t count = w->chain.latest.count - 1;
    if (mux_bit_at(w->targets, node) && count >= w->step->counts.least)
        w->chain.latest.items[count - w->step->counts.least] = 0;
    if (mux_bit_at(w->counted, node) && !MUX_PUSH(w->chain.latest, FAR))
        return false;
    if (!MUX_PUSH(w->stack, (open_node){node, *top_entry(w)}))
        return false;
    *top_entry(w) = FAR;
    return true;
}

static void leave_looking_down(walk *w, open_node open) {
    mux_counts counts = w->step->counts;
    uint32_t excess = *top_entry(w);
    answer(w, open.node, excess != FAR && excess <= counts.most - counts.least);
    if (!mux_bit_at(w->counted, open.node)) {
        *top_entry(w) = open.saved < excess ? open.saved : excess;
        return;
    }
    size_t number = --w->chain.latest.count;
    if (excess != FAR && number >= counts.modulus) {
        uint32_t *above = &w->chain.latest.items[number - counts.modulus];
        *above = *above < excess + counts.modulus ? *above : excess + counts.modulus;
    }
}

static bool walk_tree(walk *w, const mux_tree *tree) {
    bool down = w->step->axis == MUX_AXIS_DESCENDANT, ok = mux_chain_restart(&w->chain);
    for (uint32_t node = 0; ok; node++) {
        uint32_t parent = node < tree->node_count ? mux_tree_parent(tree, node) : MUX_NONE;
        while (w->stack.count && w->stack.items[w->stack.count - 1].node != parent)
            (down ? leave_looking_down : leave_looking_up)(w, w->stack.items[--w->stack.count]);
        if (node == tree->node_count)
            break;
        ok = (down ? enter_looking_down : enter_looking_up)(w, node);
    }
    free(w->stack.items);
    free(w->chain.latest.items);
    return ok;
}

bool mux_count_ancestors(mux_run *run, const mux_step *step) {
    mux_bits_pool *pool = &run->scratch->pool;
    mux_bits *places[] = {mux_bits_take(pool), mux_bits_take(pool), mux_bits_take(pool)};
    bool ok = places[0] && places[1] && places[2];
    if (ok) {
        walk w = {step, places[0]->words, .answers = places[2], .chain = {.counts = step->counts}};
        mux_to_document_order(run->tree, run->wires[step->a], places[0]);
        if (step->op == MUX_STEP_NTH) {
            mux_to_document_order(run->tree, run->wires[step->b], places[1]);
            w.targets = places[1]->words;
        }
        ok = walk_tree(&w, run->tree);
        mux_to_level_order(run->tree, w.answers, NULL, run->wires[step->wire]);
    }
    for (size_t i = 0; i < MUX_COUNT_OF(places); i++)
        if (places[i])
            mux_bits_give_back(pool, places[i], MUX_WIRE_NODES, &run->tree->levels);
    return ok;
}
