/* Bounds on the time and memory of one thread's work. Long loops check them now and then. A NULL
 * budget, like one of all zeros, allows everything. */
#pragma once

#include <stdatomic.h>

#include "runtime/support/error.h"

typedef enum mux_memory_use {
    MUX_MEMORY_INPUT, /* read or decompressed; a mapped file costs nothing */
    MUX_MEMORY_TREE,
    MUX_MEMORY_EVALUATION,
    MUX_MEMORY_USE_COUNT
} mux_memory_use;

typedef struct mux_budget {
    double deadline_ms; /* on the monotonic clock; 0 for none */
    bool (*cancelled)(void *context);
    void *context;
    const atomic_bool *stopped; /* by another thread */
    size_t memory_limit;        /* in bytes; 0 for none */
    size_t held[MUX_MEMORY_USE_COUNT];
} mux_budget;

/* Fails with MUX_ERROR_STOPPED if the work should end. */
bool mux_budget_check(const mux_budget *budget, mux_error *error);

/* Notes that one use now takes so many bytes. Fails with MUX_ERROR_LIMIT if all of them together
 * take too many, and otherwise as mux_budget_check does. */
bool mux_budget_hold(mux_budget *budget, mux_memory_use use, size_t bytes, mux_error *error);

/* Whether it may run out while its thread is blocked, so that a wait must poll it. */
static inline bool mux_budget_needs_watching(const mux_budget *budget) {
    return budget && (budget->deadline_ms > 0 || budget->cancelled);
}
