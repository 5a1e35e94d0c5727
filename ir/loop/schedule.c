/* Orders the steps depth first, so that few wires are live at once.
 *
 * It also narrows them: a step that has one reader runs only in a region, the words where that
 * reader can still use it. Once the context of `/site/people/person[name]` is known, `name` is
 * needed only below it, though the tree has many more. */
#include "ir/loop/schedule.h"

#include "ir/loop/inputs.h"
#include "ir/loop/partition.h"
#include "ir/loop/release.h"

typedef struct task {
    uint32_t step, next_input;
    mux_region need; /* its wires must be right here, and may lack bits elsewhere */
} task;

typedef struct scheduler {
    const mux_circuit *circuit;
    const mux_logic *logic;
    mux_program *program;
    const mux_step_inputs *inputs;
    bool *ready;         /* of each of the circuit's wires */
    uint32_t wire_count; /* with the regions, which come after those */
    MUX_ARRAY(task) tasks;
    MUX_ARRAY(mux_step) steps;
    MUX_ARRAY(mux_value_test) values;
    mux_intern kernel_keys;
    bool failed;
} scheduler;

static uint32_t add_region(scheduler *s, const mux_support *support, size_t count, bool and_below) {
    mux_step step = {MUX_STEP_REGION, s->wire_count, .index = and_below, .support_count = count,
                     .support =
                         mux_arena_copy(&s->program->arena, support, count, sizeof *support)};
    s->failed |= !MUX_PUSH(s->steps, step);
    return s->wire_count++;
}

/* The words in which the reader may yet run, as a region wire; MUX_NONE if nothing narrows them. */
static uint32_t reader_region(scheduler *s, const task *reader) {
    mux_step_op op = s->circuit->wires.items[reader->step].made_by;
    if (op != MUX_STEP_SWEEP)
        return op == MUX_STEP_FIXPOINT ? reader->need.wire : MUX_NONE;
    mux_support_list support = mux_support_of(s->circuit, (mux_wire_range){reader->step, 1},
                                              s->ready, reader->need, &s->program->arena);
    return support.reads_wires ? add_region(s, support.entries, support.count, false) : MUX_NONE;
}

/* A fixpoint that never reads the parent gives right answers within any set of whole sibling groups
 * and all below them. Returns such a set: the children of the region if it is they that are read,
 * and otherwise the region with its siblings. */
static mux_region close_region(scheduler *s, uint32_t region, mux_read read, bool and_below) {
    mux_support parts[] = {{MUX_SUPPORT_WIRE, region, MUX_READ_PARENT},
                           {MUX_SUPPORT_WIRE, region, MUX_READ_HERE},
                           {MUX_SUPPORT_OR, 0, 1}};
    bool among_siblings = read != MUX_READ_CHILDREN;
    if (among_siblings)
        parts[0].a =
            add_region(s, &(mux_support){MUX_SUPPORT_WIRE, region, MUX_READ_CHILDREN}, 1, false);
    return (mux_region){add_region(s, parts, among_siblings ? 3 : 1, and_below), MUX_READ_HERE};
}

/* Where an input must be right for its reader to be right. */
static mux_region need_of(scheduler *s, const task *reader, mux_input input) {
    static const mux_read converses[MUX_READ_COUNT] = {[MUX_READ_LEFT] = MUX_READ_RIGHT,
                                                       [MUX_READ_RIGHT] = MUX_READ_LEFT,
                                                       [MUX_READ_PARENT] = MUX_READ_CHILDREN,
                                                       [MUX_READ_CHILDREN] = MUX_READ_PARENT};
    mux_step_op op = s->circuit->wires.items[input.step].made_by;
    unsigned own_reads = s->inputs[input.step].own_reads;
    mux_read read = (mux_read)__builtin_ctz(input.reads);
    bool looks_up = op == MUX_STEP_FIXPOINT && ((own_reads | input.reads) >> MUX_READ_PARENT & 1);
    if (!mux_has_sweeps(op) || s->inputs[input.step].readers > 1 || input.reads != 1U << read ||
        looks_up)
        return MUX_WHOLE_TREE;
    uint32_t region = reader_region(s, reader);
    if (region == MUX_NONE || op == MUX_STEP_SWEEP)
        return (mux_region){region, converses[read]};
    return close_region(s, region, read, own_reads >> MUX_READ_CHILDREN & 1);
}

/* Children and right siblings come later in level order, so a fixpoint that reads them runs
 * backwards. */
static bool runs_upward(unsigned reads) {
    if (reads & (1U << MUX_READ_PARENT | 1U << MUX_READ_CHILDREN))
        return !(reads & 1U << MUX_READ_PARENT);
    return (reads & 1U << MUX_READ_RIGHT) && !(reads & 1U << MUX_READ_LEFT);
}

static void add_step(scheduler *s, task done) {
    const mux_wire *wire = &s->circuit->wires.items[done.step];
    mux_step step = {wire->made_by, wire->first, wire->a, wire->b, .axis = wire->axis};
    if (mux_has_sweeps(step.op)) {
        bool is_within_region = step.op == MUX_STEP_FIXPOINT && done.need.wire != MUX_NONE;
        step.index = is_within_region;
        step.a = is_within_region ? done.need.wire : 0;
        step.upward = runs_upward(s->inputs[done.step].own_reads);
        s->failed |= !mux_make_sweeps(s->circuit, (mux_wire_range){wire->first, wire->count},
                                      done.need, s->program, &s->kernel_keys, &step);
    } else if (step.op == MUX_STEP_TEST) {
        step.index = (uint32_t)s->values.count;
        s->failed |= !MUX_PUSH(s->values, s->logic->values.items[wire->index]);
    } else if (step.op != MUX_STEP_ROOTS) {
        step.counts = s->logic->counts.items[wire->index];
    }
    s->failed |= !MUX_PUSH(s->steps, step);
    memset(s->ready + wire->first, true, wire->count);
}

static void add_output(scheduler *s, uint32_t output, uint32_t index) {
    if (!s->ready[output])
        s->failed |=
            !MUX_PUSH(s->tasks, (task){s->circuit->wires.items[output].first, 0, MUX_WHOLE_TREE});
    while (s->tasks.count && !s->failed) {
        task *top = &s->tasks.items[s->tasks.count - 1];
        if (top->next_input == s->inputs[top->step].count) {
            add_step(s, s->tasks.items[--s->tasks.count]);
            continue;
        }
        mux_input input = s->inputs[top->step].inputs[top->next_input++];
        if (s->ready[input.step])
            continue;
        task next = {input.step, 0, need_of(s, top, input)};
        s->failed |= !MUX_PUSH(s->tasks, next);
    }
    s->failed |= !MUX_PUSH(s->steps, (mux_step){MUX_STEP_OUTPUT, .a = output, .index = index});
}

static bool finish_plan(const scheduler *s, mux_plan *plan) {
    const mux_circuit *circuit = s->circuit;
    mux_arena *arena = &s->program->arena;
    mux_wire_kind *wires = MUX_NEW(arena, mux_wire_kind, s->wire_count);
    for (size_t i = 0; wires && i < s->wire_count; i++)
        wires[i] = i < circuit->wires.count ? circuit->wires.items[i].kind : MUX_WIRE_REGION;
    plan->wires = wires;
    plan->wire_count = s->wire_count;
    plan->name_count = circuit->names.count;
    plan->names =
        mux_arena_copy(arena, circuit->names.items, plan->name_count, sizeof *plan->names);
    plan->value_count = s->values.count;
    plan->values = mux_arena_copy(arena, s->values.items, plan->value_count, sizeof *plan->values);
    plan->output_count = (uint32_t)circuit->outputs.count;
    plan->steps = s->steps.items;
    plan->step_count = s->steps.count;
    return !arena->failed && mux_add_releases(plan, arena);
}

bool mux_schedule(const mux_circuit *circuit, const mux_logic *logic, size_t set_count,
                  mux_program *program, mux_error *error) {
    scheduler s = {circuit,
                   logic,
                   program,
                   mux_find_inputs(circuit, &program->arena),
                   MUX_NEW(&program->arena, bool, circuit->wires.count),
                   .wire_count = (uint32_t)circuit->wires.count};
    s.failed = !s.inputs || !s.ready;
    for (size_t i = 0, count = circuit->outputs.count; i < count && !s.failed; i++)
        add_output(&s, circuit->outputs.items[i], (uint32_t)((i + count - set_count) % count));
    bool ok = !s.failed && finish_plan(&s, &program->plan);
    free(s.tasks.items);
    free(s.steps.items);
    free(s.values.items);
    mux_intern_free(&s.kernel_keys);
    return ok || mux_fail_memory(error);
}
