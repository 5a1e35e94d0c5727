#include "runtime/eval/needs.h"

static bool has_name(const mux_needs *set, uint32_t name) {
    for (size_t i = 0; i < set->count; i++)
        if (set->names[i] == name)
            return true;
    return false;
}

/* Names are numbered as they turn up, so of too many the later are kept: fewer rules share them. */
static mux_needs of_both(mux_needs a, const mux_needs *b) {
    a.is_empty |= b->is_empty;
    for (size_t i = 0; i < b->count; i++) {
        size_t least = 0;
        for (size_t k = 1; k < a.count; k++)
            least = a.names[k] < a.names[least] ? k : least;
        if (has_name(&a, b->names[i]))
            continue;
        if (a.count < MUX_MOST_NEEDS)
            a.names[a.count++] = b->names[i];
        else if (a.names[least] < b->names[i])
            a.names[least] = b->names[i];
    }
    return a;
}

static mux_needs of_either(mux_needs a, const mux_needs *b) {
    if (a.is_empty || b->is_empty)
        return a.is_empty ? *b : a;
    mux_needs shared = {0};
    for (size_t i = 0; i < a.count; i++)
        if (has_name(b, a.names[i]))
            shared.names[shared.count++] = a.names[i];
    return shared;
}

static mux_needs of_support(const mux_needs *wires, const mux_support *support, size_t count) {
    mux_needs parts[MUX_MAX_SUPPORT], last = {0};
    for (size_t i = 0; i < count; i++) {
        mux_support entry = support[i];
        last = entry.op == MUX_SUPPORT_NAME   ? (mux_needs){.count = 1, .names = {entry.a}}
               : entry.op == MUX_SUPPORT_WIRE ? wires[entry.a]
               : entry.op == MUX_SUPPORT_AND  ? of_both(parts[entry.a], &parts[entry.b])
               : entry.op == MUX_SUPPORT_OR   ? of_either(parts[entry.a], &parts[entry.b])
                                              : (mux_needs){0};
        parts[i] = last;
    }
    return last;
}

static void set_outputs(mux_needs *wires, const mux_step *step, mux_needs needs) {
    for (size_t s = 0; s < step->sweep_count; s++)
        for (size_t i = 0; i < step->sweeps[s].output_count; i++)
            wires[step->sweeps[s].ports[i].index] = needs;
}

/* A fixpoint's wires start empty, and stay so unless some sweep has words to begin on. */
static void study_sweeps(mux_needs *wires, const mux_step *step) {
    mux_needs needs = {.is_empty = true};
    set_outputs(wires, step, needs);
    for (const mux_sweep *sweep = step->sweeps; sweep < step->sweeps + step->sweep_count; sweep++) {
        mux_needs own = of_support(wires, sweep->support, sweep->support_count);
        needs = of_either(needs, &own);
    }
    set_outputs(wires, step, needs);
}

void mux_find_needs(const mux_plan *plan, mux_needs *wires) {
    for (const mux_step *step = plan->steps; step < plan->steps + plan->step_count; step++) {
        if (step->sweep_count)
            study_sweeps(wires, step);
        else if (step->op == MUX_STEP_TEST && !mux_is_context_test(plan->values[step->index]))
            wires[step->wire] = wires[step->a];
        else if (step->op != MUX_STEP_OUTPUT && step->op != MUX_STEP_RELEASE)
            wires[step->wire] = of_support(wires, step->support, step->support_count);
    }
}
