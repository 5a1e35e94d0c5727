#include "runtime/eval/relevance.h"

#include "runtime/eval/needs.h"

/* A key stands for the names with one mux_guide_key, so a tree's labels tell which keys it has
 * before any name is bound. Keys are numbered from FIRST_KEY. */
enum {
    IN_EVERY_TREE,
    IN_NO_TREE,
    FIRST_KEY
};

typedef struct wire_facts {
    uint32_t keys[MUX_MOST_NEEDS]; /* it is empty unless the tree has them all */
    uint32_t writer, releaser;     /* steps */
} wire_facts;

typedef struct output {
    uint32_t step, wire;
    uint32_t next; /* in its list, from 1 */
} output;

/* The operands of step s, each once, are items[starts[s] .. starts[s + 1]). */
typedef struct operand_lists {
    MUX_ARRAY(uint32_t) items;
    uint32_t *starts;
} operand_lists;

typedef struct mux_relevance {
    mux_intern keys;
    wire_facts *wires;
    MUX_ARRAY(output) outputs;
    uint32_t *lists; /* for each key, from 1: the first of the outputs that are filed under it */
    operand_lists wires_of, names_of;
} mux_relevance;

void mux_relevance_free(mux_relevance *relevance) {
    if (!relevance)
        return;
    mux_intern_free(&relevance->keys);
    free(relevance->outputs.items);
    free(relevance->wires_of.items.items);
    free(relevance->names_of.items.items);
}

static bool find_keys(const mux_plan *plan, mux_relevance *made) {
    mux_needs *needs = calloc(plan->wire_count + 1, sizeof *needs);
    bool ok = needs;
    if (ok)
        mux_find_needs(plan, needs);
    for (size_t wire = 0; ok && wire < plan->wire_count; wire++) {
        uint32_t *keys = made->wires[wire].keys;
        for (size_t i = 0; ok && i < needs[wire].count; i++) {
            const mux_name_test *test = &plan->names[needs[wire].names[i]];
            if (!mux_spells_name(test))
                continue;
            mux_str key = mux_guide_key(test->name);
            uint32_t number = mux_intern_add(&made->keys, key.data, key.size);
            ok = number != MUX_NONE;
            keys[i] = FIRST_KEY + number;
        }
        if (needs[wire].is_empty)
            keys[0] = IN_NO_TREE;
    }
    free(needs);
    return ok;
}

/* Files each output under the key, among those that it needs, which the fewest outputs share. */
static bool file_outputs(mux_relevance *made, mux_arena *arena) {
    size_t key_count = FIRST_KEY + made->keys.keys.count;
    uint32_t *users = MUX_NEW(arena, uint32_t, key_count);
    made->lists = MUX_NEW(arena, uint32_t, key_count);
    if (arena->failed)
        return false;
    for (size_t i = 0; i < made->outputs.count; i++)
        for (size_t k = 0; k < MUX_MOST_NEEDS; k++)
            users[made->wires[made->outputs.items[i].wire].keys[k]]++;
    users[IN_EVERY_TREE] = UINT32_MAX;
    for (uint32_t i = 0; i < made->outputs.count; i++) {
        const uint32_t *keys = made->wires[made->outputs.items[i].wire].keys;
        uint32_t rarest = IN_EVERY_TREE;
        for (size_t k = 0; k < MUX_MOST_NEEDS; k++)
            rarest = users[keys[k]] < users[rarest] ? keys[k] : rarest;
        made->outputs.items[i].next = made->lists[rarest];
        made->lists[rarest] = i + 1;
    }
    return true;
}

typedef struct reader {
    mux_relevance *made;
    uint32_t step;
    bool failed;
} reader;

static void note_operand(reader *r, bool is_name, uint32_t index) {
    operand_lists *lists = is_name ? &r->made->names_of : &r->made->wires_of;
    for (size_t i = lists->starts[r->step]; i < lists->items.count; i++)
        if (lists->items.items[i] == index)
            return;
    r->failed |= !MUX_PUSH(lists->items, index);
}

static void note_support(reader *r, const mux_support *support, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (support[i].op == MUX_SUPPORT_WIRE || support[i].op == MUX_SUPPORT_NAME)
            note_operand(r, support[i].op == MUX_SUPPORT_NAME, support[i].a);
}

static void note_step(reader *r, const mux_step *step) {
    wire_facts *wires = r->made->wires;
    note_support(r, step->support, step->support_count);
    for (size_t s = 0; s < step->sweep_count; s++) {
        const mux_sweep *sweep = &step->sweeps[s];
        note_support(r, sweep->support, sweep->support_count);
        for (size_t i = 0; i < sweep->port_count; i++)
            note_operand(r, sweep->ports[i].is_name, sweep->ports[i].index);
        for (size_t i = 0; i < sweep->output_count; i++)
            wires[sweep->ports[i].index].writer = r->step;
    }
    if (mux_stays_in_region(step) || step->op >= MUX_STEP_TEST)
        note_operand(r, false, step->a);
    if (step->op == MUX_STEP_NTH)
        note_operand(r, false, step->b);
    if (step->op == MUX_STEP_RELEASE)
        wires[step->a].releaser = r->step;
    else if (step->op == MUX_STEP_OUTPUT)
        r->failed |= !MUX_PUSH(r->made->outputs, (output){r->step, step->a, 0});
    else if (!step->sweep_count)
        wires[step->wire].writer = r->step;
}

bool mux_study_relevance(mux_query *query) {
    const mux_plan *plan = &query->plan;
    mux_arena *arena = &query->arena;
    mux_relevance fresh = {.wires = MUX_NEW(arena, wire_facts, plan->wire_count),
                           .wires_of.starts = MUX_NEW(arena, uint32_t, plan->step_count + 1),
                           .names_of.starts = MUX_NEW(arena, uint32_t, plan->step_count + 1)};
    mux_relevance *made = query->relevance = mux_arena_copy(arena, &fresh, 1, sizeof fresh);
    reader r = {made, 0, arena->failed};
    for (; !r.failed && r.step < plan->step_count; r.step++) {
        note_step(&r, &plan->steps[r.step]);
        made->wires_of.starts[r.step + 1] = (uint32_t)made->wires_of.items.count;
        made->names_of.starts[r.step + 1] = (uint32_t)made->names_of.items.count;
    }
    return !r.failed && find_keys(plan, made) && file_outputs(made, arena);
}

typedef struct chooser {
    mux_run *run;
    const mux_relevance *relevance;
    uint8_t *has_key;
    uint64_t *chosen;
    uint32_t *queue; /* the chosen steps that write wires */
    size_t queued;
} chooser;

/* Without a branch for each key, which could not be predicted. */
static inline bool may_have_bits(const chooser *c, const wire_facts *wire) {
    unsigned has_all = 1;
#pragma GCC unroll 8
    for (size_t i = 0; i < MUX_MOST_NEEDS; i++)
        has_all &= c->has_key[wire->keys[i]];
    return has_all;
}

static void choose(chooser *c, uint32_t step) {
    c->chosen[step / 64] |= UINT64_C(1) << step % 64;
}

/* A wire is `empty` from its first use on, until its step writes it. */
static inline void use_wire(chooser *c, uint32_t wire) {
    if (c->run->wires[wire])
        return;
    c->run->wires[wire] = c->run->empty;
    const wire_facts *facts = &c->relevance->wires[wire];
    if (!may_have_bits(c, facts))
        return;
    c->queue[c->queued] = facts->writer;
    c->queued += !mux_bit_at(c->chosen, facts->writer);
    choose(c, facts->writer);
    choose(c, facts->releaser);
}

static void choose_outputs(chooser *c, uint32_t key) {
    const mux_relevance *relevance = c->relevance;
    for (uint32_t number = relevance->lists[key]; number;) {
        const output *listed = &relevance->outputs.items[number - 1];
        if (may_have_bits(c, &relevance->wires[listed->wire])) {
            choose(c, listed->step);
            use_wire(c, listed->wire);
        }
        number = listed->next;
    }
}

static bool use_operands(chooser *c, uint32_t step) {
    const operand_lists *wires = &c->relevance->wires_of, *names = &c->relevance->names_of;
    for (uint32_t i = wires->starts[step], end = wires->starts[step + 1]; i < end; i++)
        use_wire(c, wires->items.items[i]);
    for (uint32_t i = names->starts[step], end = names->starts[step + 1]; i < end; i++)
        if (!c->run->names[names->items.items[i]].is_bound &&
            !mux_bind_name(c->run, names->items.items[i]))
            return false;
    return true;
}

/* Lists the tree's keys, each once, and returns how many there are. */
static size_t list_keys(chooser *c, uint32_t *keys) {
    const mux_tree *tree = c->run->tree;
    size_t count = 0;
    c->has_key[keys[count++] = IN_EVERY_TREE] = true;
    for (size_t i = 0; i < tree->label_count; i++) {
        mux_str key = mux_guide_key(tree->labels[i].name);
        uint32_t number = mux_intern_find(&c->relevance->keys, key.size ? key.data : "", key.size);
        if (number != MUX_NONE && !c->has_key[FIRST_KEY + number])
            c->has_key[keys[count++] = FIRST_KEY + number] = true;
    }
    return count;
}

bool mux_choose_steps(mux_run *run) {
    const mux_relevance *relevance = run->query->relevance;
    mux_eval_memory *scratch = run->scratch;
    size_t steps = run->query->plan.step_count, words = steps / 64 + 1;
    size_t key_count = FIRST_KEY + relevance->keys.keys.count;
    scratch->places.count = 0;
    if (!MUX_RESERVE(scratch->chosen, words) || !MUX_RESERVE(scratch->has_key, key_count) ||
        !MUX_RESERVE(scratch->places, key_count + steps + 1))
        return false;
    uint32_t *keys = scratch->places.items;
    chooser c = {run,
                 relevance,
                 memset(scratch->has_key.items, 0, key_count),
                 memset(scratch->chosen.items, 0, words * sizeof(uint64_t)),
                 keys + key_count,
                 0};
    for (size_t i = list_keys(&c, keys); i--;)
        choose_outputs(&c, keys[i]);
    for (size_t i = 0; i < c.queued; i++)
        if (!use_operands(&c, c.queue[i]))
            return false;
    return true;
}
