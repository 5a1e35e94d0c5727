#include "runtime/support/budget.h"

#include "runtime/support/clock.h"

bool mux_budget_check(const mux_budget *budget, mux_error *error) {
    if (!budget)
        return true;
    if ((budget->stopped && *budget->stopped) ||
        (budget->cancelled && budget->cancelled(budget->context)))
        return mux_fail(error, MUX_ERROR_STOPPED, "cancelled");
    if (budget->deadline_ms > 0 && mux_clock_ms(CLOCK_MONOTONIC) > budget->deadline_ms)
        return mux_fail(error, MUX_ERROR_STOPPED, "the time ran out");
    return true;
}

bool mux_budget_hold(mux_budget *budget, mux_memory_use use, size_t bytes, mux_error *error) {
    if (!budget)
        return true;
    budget->held[use] = bytes;
    size_t total = 0;
    for (size_t i = 0; i < MUX_MEMORY_USE_COUNT; i++)
        total += budget->held[i];
    if (budget->memory_limit && total > budget->memory_limit)
        return mux_fail(error, MUX_ERROR_LIMIT,
                        "this needs more than the limit of %zu bytes of memory",
                        budget->memory_limit);
    return mux_budget_check(budget, error);
}
