/* A sweep's support: the words in which it has to run. */
#pragma once

#include "ir/loop/circuit.h"

/* The words from which `read` reaches a word of a region wire. */
typedef struct mux_region {
    uint32_t wire;
    mux_read read;
} mux_region;

#define MUX_WHOLE_TREE ((mux_region){MUX_NONE, MUX_READ_HERE})

typedef struct mux_support_list {
    const mux_support *entries;
    size_t count;
    bool reads_wires;
} mux_support_list;

/* The words within `need` where one of the wires can gain a bit. Wires of their own step count as
 * empty, since what they gain comes in as feedback. Unless `ready` is NULL, any wire that it does
 * not mark counts as full. The entries go into the arena. */
mux_support_list mux_support_of(const mux_circuit *circuit, mux_wire_range wires, const bool *ready,
                                mux_region need, mux_arena *arena);
