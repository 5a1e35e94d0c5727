/* Random guides, and what they leave of the naive parser's values. */
#pragma once

#include "runtime/abi/guide.h"
#include "runtime/tree/tree.h"
#include "tests/json/naive.h"

enum {
    GUIDE_NAMES = 4,
    GUIDE_STATES = 6
};

/* `guide` points into the rest. */
typedef struct test_guide {
    mux_guide guide;
    mux_str names[GUIDE_NAMES];
    mux_guide_state states[GUIDE_STATES];
    uint32_t next[GUIDE_STATES * (GUIDE_NAMES + 1)];
} test_guide;

void random_guide(rng *random, test_guide *out);

/* The state of each value. Free it when done. */
uint32_t *states_of_values(const mux_guide *guide, const json_values *values);

/* Whether a tree of elements alone has every value that the guide needs, in its place and with its
 * name, and none that it calls needless. */
bool is_well_pruned(const mux_tree *tree, const mux_guide *guide, const json_values *values);
