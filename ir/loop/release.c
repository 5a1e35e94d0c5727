#include "ir/loop/release.h"

/* The steps are written backwards, since then the first sight of a wire is its last use. */
typedef struct releaser {
    mux_step *next;
    bool *released;
} releaser;

static void use(releaser *r, uint32_t wire) {
    if (!r->released[wire])
        *--r->next = (mux_step){MUX_STEP_RELEASE, .a = wire};
    r->released[wire] = true;
}

static void use_support(releaser *r, const mux_support *support, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (support[i].op == MUX_SUPPORT_WIRE)
            use(r, support[i].a);
}

static void use_wires_of(releaser *r, const mux_step *step) {
    use_support(r, step->support, step->support_count);
    for (size_t s = 0; s < step->sweep_count; s++) {
        const mux_sweep *sweep = &step->sweeps[s];
        use_support(r, sweep->support, sweep->support_count);
        for (size_t i = 0; i < sweep->port_count; i++)
            if (!sweep->ports[i].is_name)
                use(r, sweep->ports[i].index);
    }
    if (mux_stays_in_region(step))
        use(r, step->a);
    if (step->sweep_count)
        return;
    if (step->op != MUX_STEP_OUTPUT)
        use(r, step->wire);
    if (step->op != MUX_STEP_ROOTS && step->op != MUX_STEP_REGION)
        use(r, step->a);
    if (step->op == MUX_STEP_NTH)
        use(r, step->b);
}

bool mux_add_releases(mux_plan *plan, mux_arena *arena) {
    size_t room = plan->step_count + plan->wire_count;
    mux_step *steps = MUX_NEW(arena, mux_step, room);
    bool *released = MUX_NEW(arena, bool, plan->wire_count);
    if (!steps || !released)
        return false;
    releaser r = {steps + room, released};
    for (size_t i = plan->step_count; i--;) {
        use_wires_of(&r, &plan->steps[i]);
        *--r.next = plan->steps[i];
    }
    plan->steps = r.next;
    plan->step_count = (size_t)(steps + room - r.next);
    return true;
}
