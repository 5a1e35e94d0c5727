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
    /* Each output step is on one list, linked through `next`: that of a name that it needs, or the
     * last. Lists go by mux_guide_key, and end in 0, which no output step is. */
    mux_intern keys;
    uint32_t *firsts, *next;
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

static void study_wires(const mux_plan *plan, wire_facts *wires) {
    for (uint32_t i = 0; i < plan->step_count; i++) {
        const mux_step *step = &plan->steps[i];
        if (step->op == MUX_STEP_RELEASE) {
            wires[step->a].releaser = i;
        } else if (step->sweep_count) {
            study_sweeps(wires, step, i);
        } else if (step->op != MUX_STEP_OUTPUT) {
            bool is_subset =
                step->op == MUX_STEP_TEST && !mux_is_context_test(plan->values[step->index]);
            needs own = is_subset ? wires[step->a].needs
                                  : of_support(wires, step->support, step->support_count);
            wires[step->wire] = (wire_facts){own, i, MUX_NONE};
        }
    }
}

static bool is_one_name(const mux_name_test *test) {
    return test->match == MUX_NAME_WRITTEN || test->match == MUX_NAME_BOUND ||
           test->match == MUX_NAME_LOCAL;
}

/* Of the names that it needs, the one that the fewest outputs share; MUX_NONE if there is none. */
static uint32_t rarest_name(const mux_plan *plan, const needs *set, const uint32_t *users) {
    uint32_t rarest = MUX_NONE;
    for (const uint32_t *name = set->names; name < set->names + set->count; name++)
        if (is_one_name(&plan->names[*name]) &&
            (rarest == MUX_NONE || users[*name] < users[rarest]))
            rarest = *name;
    return rarest;
}

static bool list_outputs(const mux_plan *plan, mux_relevance *made, uint32_t *users) {
    for (const mux_step *step = plan->steps; step < plan->steps + plan->step_count; step++)
        for (size_t i = 0; step->op == MUX_STEP_OUTPUT && i < made->wires[step->a].needs.count; i++)
            users[made->wires[step->a].needs.names[i]]++;
    for (uint32_t i = 0; i < plan->step_count; i++) {
        if (plan->steps[i].op != MUX_STEP_OUTPUT)
            continue;
        uint32_t name = rarest_name(plan, &made->wires[plan->steps[i].a].needs, users);
        uint32_t list = (uint32_t)plan->name_count;
        if (name != MUX_NONE) {
            mux_str key = mux_guide_key(plan->names[name].name);
            list = mux_intern_add(&made->keys, key.data, key.size);
        }
        if (list == MUX_NONE)
            return false;
        made->next[i] = made->firsts[list];
        made->firsts[list] = i;
    }
    return true;
}

void mux_relevance_free(mux_relevance *relevance) {
    if (relevance)
        mux_intern_free(&relevance->keys);
}

bool mux_study_relevance(mux_query *query) {
    const mux_plan *plan = &query->plan;
    mux_arena *arena = &query->arena;
    mux_relevance made = {MUX_NEW(arena, wire_facts, plan->wire_count),
                          .firsts = MUX_NEW(arena, uint32_t, plan->name_count + 1),
                          .next = MUX_NEW(arena, uint32_t, plan->step_count)};
    uint32_t *users = MUX_NEW(arena, uint32_t, plan->name_count);
    query->relevance = mux_arena_copy(arena, &made, 1, sizeof made);
    if (arena->failed)
        return false;
    study_wires(plan, made.wires);
    return list_outputs(plan, query->relevance, users);
}

typedef struct chooser {
    mux_run *run;
    const wire_facts *wires;
    mux_bits *empty;
    uint64_t *chosen;
    uint32_t *pending;
    size_t pending_count;
    bool failed;
} chooser;

static void bind(chooser *c, uint32_t name) {
    c->failed = c->failed || !mux_bind_name(c->run, name);
}

static bool may_have_bits(chooser *c, uint32_t wire) {
    const needs *set = &c->wires[wire].needs;
    for (size_t i = 0; i < set->count; i++) {
        bind(c, set->names[i]);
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
        else if (support[i].op == MUX_SUPPORT_NAME)
            bind(c, support[i].a);
}

static void use_wires_of(chooser *c, const mux_step *step) {
    use_support(c, step->support, step->support_count);
    for (const mux_sweep *sweep = step->sweeps; sweep != step->sweeps + step->sweep_count;
         sweep++) {
        use_support(c, sweep->support, sweep->support_count);
        for (size_t i = 0; i < sweep->port_count; i++)
            (sweep->ports[i].is_name ? bind : use)(c, sweep->ports[i].index);
    }
    if (step->op == MUX_STEP_FIXPOINT ? step->index : step->op >= MUX_STEP_TEST)
        use(c, step->a);
    if (step->op == MUX_STEP_NTH)
        use(c, step->b);
}

static void choose_outputs(chooser *c, size_t list) {
    const mux_step *steps = c->run->query->plan.steps;
    const mux_relevance *relevance = c->run->query->relevance;
    for (uint32_t output = relevance->firsts[list]; output; output = relevance->next[output]) {
        if (!may_have_bits(c, steps[output].a))
            continue;
        choose(c, output);
        use(c, steps[output].a);
        while (c->pending_count)
            use_wires_of(c, &steps[c->pending[--c->pending_count]]);
    }
}

bool mux_choose_steps(mux_run *run, mux_bits *empty) {
    const mux_plan *plan = &run->query->plan;
    const mux_relevance *relevance = run->query->relevance;
    mux_eval_memory *scratch = run->scratch;
    size_t words = plan->step_count / 64 + 1;
    scratch->places.count = 0;
    if (!MUX_RESERVE(scratch->chosen, words) || !MUX_RESERVE(scratch->places, plan->step_count))
        return false;
    chooser c = {run, relevance->wires, empty,
                 memset(scratch->chosen.items, 0, words * sizeof(uint64_t)),
                 .pending = scratch->places.items};
    choose_outputs(&c, plan->name_count);
    for (size_t i = 0; i < run->tree->label_count; i++) {
        mux_str key = mux_guide_key(run->tree->labels[i].name);
        uint32_t list = mux_intern_find(&relevance->keys, key.size ? key.data : "", key.size);
        if (list != MUX_NONE)
            choose_outputs(&c, list);
    }
    return !c.failed;
}
