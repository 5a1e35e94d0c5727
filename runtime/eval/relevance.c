#include "runtime/eval/relevance.h"

enum {
    MOST_NEEDS = 6
};

/* Some of the name tests without which a set is empty. */
typedef struct needs {
    uint32_t count, names[MOST_NEEDS];
    bool is_empty; /* whatever the names */
} needs;

typedef struct wire_facts {
    needs needs;
    uint32_t writer, releaser; /* steps */
} wire_facts;

typedef struct mux_relevance {
    wire_facts *wires;
    uint32_t *output_steps;
    size_t output_count;
} mux_relevance;

static bool has_name(const needs *set, uint32_t name) {
    for (size_t i = 0; i < set->count; i++)
        if (set->names[i] == name)
            return true;
    return false;
}

/* Names are numbered as they turn up, so of too many the later are kept: fewer rules share them. */
static needs of_both(needs a, const needs *b) {
    a.is_empty |= b->is_empty;
    for (size_t i = 0; i < b->count; i++) {
        size_t least = 0;
        for (size_t k = 1; k < a.count; k++)
            least = a.names[k] < a.names[least] ? k : least;
        if (has_name(&a, b->names[i]))
            continue;
        if (a.count < MOST_NEEDS)
            a.names[a.count++] = b->names[i];
        else if (a.names[least] < b->names[i])
            a.names[least] = b->names[i];
    }
    return a;
}

static needs of_either(needs a, const needs *b) {
    if (a.is_empty || b->is_empty)
        return a.is_empty ? *b : a;
    needs shared = {0};
    for (size_t i = 0; i < a.count; i++)
        if (has_name(b, a.names[i]))
            shared.names[shared.count++] = a.names[i];
    return shared;
}

static needs of_support(const wire_facts *wires, const mux_support *support, size_t count) {
    needs parts[MUX_MAX_SUPPORT], last = {0};
    for (size_t i = 0; i < count; i++) {
        mux_support entry = support[i];
        last = entry.op == MUX_SUPPORT_NAME   ? (needs){.count = 1, .names = {entry.a}}
               : entry.op == MUX_SUPPORT_WIRE ? wires[entry.a].needs
               : entry.op == MUX_SUPPORT_AND  ? of_both(parts[entry.a], &parts[entry.b])
               : entry.op == MUX_SUPPORT_OR   ? of_either(parts[entry.a], &parts[entry.b])
                                              : (needs){0};
        parts[i] = last;
    }
    return last;
}

static void set_outputs(wire_facts *wires, const mux_step *step, wire_facts facts) {
    for (size_t s = 0; s < step->sweep_count; s++)
        for (size_t i = 0; i < step->sweeps[s].output_count; i++)
            wires[step->sweeps[s].ports[i].index] = facts;
}

/* A fixpoint's wires start empty, and stay so unless some sweep has words to begin on. */
static void study_sweeps(wire_facts *wires, const mux_step *step, uint32_t number) {
    wire_facts facts = {.needs.is_empty = true, number, MUX_NONE};
    set_outputs(wires, step, facts);
    for (const mux_sweep *sweep = step->sweeps; sweep < step->sweeps + step->sweep_count; sweep++) {
        needs own = of_support(wires, sweep->support, sweep->support_count);
        facts.needs = of_either(facts.needs, &own);
    }
    set_outputs(wires, step, facts);
}

const mux_relevance *mux_study_relevance(const mux_plan *plan, mux_arena *arena) {
    mux_relevance made = {MUX_NEW(arena, wire_facts, plan->wire_count),
                          MUX_NEW(arena, uint32_t, plan->step_count), 0};
    for (uint32_t i = 0; !arena->failed && i < plan->step_count; i++) {
        const mux_step *step = &plan->steps[i];
        if (step->op == MUX_STEP_OUTPUT) {
            made.output_steps[made.output_count++] = i;
        } else if (step->op == MUX_STEP_RELEASE) {
            made.wires[step->a].releaser = i;
        } else if (step->sweep_count) {
            study_sweeps(made.wires, step, i);
        } else {
            bool is_subset =
                step->op == MUX_STEP_TEST && !mux_is_context_test(plan->values[step->index]);
            needs own = is_subset ? made.wires[step->a].needs
                                  : of_support(made.wires, step->support, step->support_count);
            made.wires[step->wire] = (wire_facts){own, i, MUX_NONE};
        }
    }
    return arena->failed ? NULL : mux_arena_copy(arena, &made, 1, sizeof made);
}

typedef struct chooser {
    mux_run *run;
    const wire_facts *wires;
    mux_bits *empty;
    uint64_t *chosen;
    uint32_t *pending;
    size_t pending_count;
} chooser;

static bool may_have_bits(const chooser *c, uint32_t wire) {
    const needs *set = &c->wires[wire].needs;
    for (size_t i = 0; i < set->count; i++) {
        mux_range blocks = c->run->names[set->names[i]].blocks;
        if (blocks.first >= blocks.end)
            return false;
    }
    return !set->is_empty;
}

static void choose(chooser *c, uint32_t step) {
    c->chosen[step / 64] |= UINT64_C(1) << step % 64;
}

static void use(chooser *c, uint32_t wire) {
    const wire_facts *facts = &c->wires[wire];
    if (!mux_bit_at(c->chosen, facts->writer)) {
        if (!may_have_bits(c, wire)) {
            c->run->wires[wire] = c->empty;
            return;
        }
        choose(c, facts->writer);
        c->pending[c->pending_count++] = facts->writer;
    }
    if (facts->releaser != MUX_NONE)
        choose(c, facts->releaser);
}

static void use_support(chooser *c, const mux_support *support, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (support[i].op == MUX_SUPPORT_WIRE)
            use(c, support[i].a);
}

static void use_wires_of(chooser *c, const mux_step *step) {
    use_support(c, step->support, step->support_count);
    for (const mux_sweep *sweep = step->sweeps; sweep != step->sweeps + step->sweep_count;
         sweep++) {
        use_support(c, sweep->support, sweep->support_count);
        for (size_t i = 0; i < sweep->port_count; i++)
            if (!sweep->ports[i].is_name)
                use(c, sweep->ports[i].index);
    }
    if (step->op == MUX_STEP_FIXPOINT ? step->index : step->op >= MUX_STEP_TEST)
        use(c, step->a);
    if (step->op == MUX_STEP_NTH)
        use(c, step->b);
}

bool mux_choose_steps(mux_run *run, mux_bits *empty) {
    const mux_plan *plan = &run->query->plan;
    const mux_relevance *relevance = run->query->relevance;
    mux_eval_memory *scratch = run->scratch;
    size_t words = plan->step_count / 64 + 1;
    scratch->places.count = 0;
    if (!MUX_RESERVE(scratch->chosen, words) || !MUX_RESERVE(scratch->places, plan->step_count))
        return false;
    chooser c = {run,
                 relevance->wires,
                 empty,
                 memset(scratch->chosen.items, 0, words * sizeof(uint64_t)),
                 scratch->places.items,
                 0};
    for (size_t i = 0; i < relevance->output_count; i++) {
        uint32_t output = relevance->output_steps[i], wire = plan->steps[output].a;
        if (!may_have_bits(&c, wire))
            continue;
        choose(&c, output);
        use(&c, wire);
        while (c.pending_count)
            use_wires_of(&c, &plan->steps[c.pending[--c.pending_count]]);
    }
    return true;
}
