/* Random forests of many blocks, in which shapes, names and values come in long stretches. Most
 * summaries are then sparse, which uniformly random trees never make them. */
#pragma once

#include "runtime/tree/load.h"
#include "tests/support/random.h"

/* Replaces the tree in `storage`. It has the names a to d and the attributes p and q. */
void random_forest(rng *random, size_t size, mux_view view, mux_storage *storage);
