/* Counting along a chain of siblings or ancestors, in constant time a node.
 *
 * A target is remembered by its number: the count of counted nodes up to and including it. With
 * `count` counted nodes so far, one numbered j has count - j of them after it. */
#pragma once

#include "runtime/abi/conditions.h"
#include "runtime/support/array.h"

/* Set `counts`, zero the rest, and restart it before its first node. */
typedef struct mux_chain {
    mux_counts counts;
    /* For each number k up to the count: 1 + the highest of k, k - modulus, ... that a target has,
     * or 0. */
    MUX_ARRAY(uint32_t) latest;
} mux_chain;

static inline bool mux_chain_restart(mux_chain *chain) {
    chain->latest.count = 0;
    return MUX_PUSH(chain->latest, 0);
}

static inline bool mux_chain_count(mux_chain *chain) {
    size_t next = chain->latest.count, modulus = chain->counts.modulus;
    return MUX_PUSH(chain->latest, next >= modulus ? chain->latest.items[next - modulus] : 0);
}

static inline void mux_chain_target(mux_chain *chain) {
    chain->latest.items[chain->latest.count - 1] = (uint32_t)chain->latest.count;
}

/* Whether the next node has a target at one of the `counts`, whose least is a member. */
static inline bool mux_chain_reaches(const mux_chain *chain) {
    size_t count = chain->latest.count - 1;
    if (count < chain->counts.least)
        return false;
    uint32_t latest = chain->latest.items[count - chain->counts.least];
    return latest && count - (latest - 1) <= chain->counts.most;
}
