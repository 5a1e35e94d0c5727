/* Orders the steps depth first, so that few wires are live at once, and releases each wire after
 * its last use. */
#include "ir/loop/schedule.h"

#include "ir/loop/stage.h"

typedef struct task {
    uint32_t wire; /* the first of its step */
    bool inputs_ready;
} task;

typedef MUX_ARRAY(mux_step) step_list;

typedef struct scheduler {
    const mux_circuit *circuit;
    const mux_logic *logic;
    mux_program *program;
    bool *started; /* of each wire */
    MUX_ARRAY(task) tasks;
    step_list steps;
    MUX_ARRAY(mux_value_test) values;
    mux_intern kernel_keys;
    bool failed;
} scheduler;

static void need_wire(scheduler *s, uint32_t wire) {
    wire = s->circuit->wires.items[wire].first;
    if (!s->started[wire])
        s->failed |= !MUX_PUSH(s->tasks, (task){wire, false});
}

static void need_gate(scheduler *s, uint32_t id) {
    mux_gate gate = s->circuit->gates.items[id];
    if (gate.op == MUX_GATE_READ)
        need_wire(s, gate.a);
    if (mux_gate_inputs(gate) > 1)
        need_gate(s, gate.b);
    if (mux_gate_inputs(gate) > 0)
        need_gate(s, gate.a);
}

static bool has_sweeps(mux_step_op op) {
    return op == MUX_STEP_SWEEP || op == MUX_STEP_FIXPOINT;
}

static void need_inputs(scheduler *s, const mux_wire *wire) {
    if (wire->made_by == MUX_STEP_NTH)
        need_wire(s, wire->b);
    if (has_sweeps(wire->made_by))
        for (uint32_t i = 0; i < wire->count; i++)
            need_gate(s, wire[i].gate);
    else if (wire->made_by != MUX_STEP_ROOTS)
        need_wire(s, wire->a);
}

static void add_step(scheduler *s, const mux_wire *wire) {
    mux_step step = {wire->made_by, wire->first, wire->a, wire->b, .axis = wire->axis};
    if (has_sweeps(step.op)) {
        s->failed |= !mux_make_sweeps(s->circuit, (mux_wire_range){wire->first, wire->count},
                                      s->program, &s->kernel_keys, &step);
    } else if (step.op == MUX_STEP_TEST) {
        step.index = (uint32_t)s->values.count;
        s->failed |= !MUX_PUSH(s->values, s->logic->values.items[wire->index]);
    } else if (step.op != MUX_STEP_ROOTS) {
        step.counts = s->logic->counts.items[wire->index];
    }
    s->failed |= !MUX_PUSH(s->steps, step);
}

static void add_output(scheduler *s, uint32_t index) {
    uint32_t output = s->circuit->outputs.items[index];
    need_wire(s, output);
    while (s->tasks.count && !s->failed) {
        task *top = &s->tasks.items[s->tasks.count - 1];
        const mux_wire *wire = &s->circuit->wires.items[top->wire];
        if (!s->started[top->wire]) {
            s->started[top->wire] = top->inputs_ready = true;
            need_inputs(s, wire);
            continue;
        }
        if (top->inputs_ready)
            add_step(s, wire);
        s->tasks.count--;
    }
    s->failed |= !MUX_PUSH(s->steps, (mux_step){MUX_STEP_OUTPUT, .a = output, .index = index});
}

static bool release_once(step_list *steps, bool *released, uint32_t wire) {
    bool is_new = !released[wire];
    released[wire] = true;
    return !is_new || MUX_PUSH(*steps, (mux_step){MUX_STEP_RELEASE, .a = wire});
}

static bool release_wires_of(step_list *steps, bool *released, const mux_step *step) {
    bool ok = true;
    for (const mux_sweep *sweep = step->sweeps; sweep && sweep < step->sweeps + step->sweep_count;
         sweep++)
        for (const mux_port *port = sweep->ports; port < sweep->ports + sweep->port_count; port++)
            ok = ok && (port->is_name || release_once(steps, released, port->index));
    if (has_sweeps(step->op))
        return ok;
    return (step->op == MUX_STEP_OUTPUT || release_once(steps, released, step->wire)) &&
           (step->op == MUX_STEP_ROOTS || release_once(steps, released, step->a)) &&
           (step->op != MUX_STEP_NTH || release_once(steps, released, step->b));
}

/* Backwards, the first sight of a wire is its last use. */
static void finish_steps(scheduler *s, mux_plan *plan) {
    step_list reversed = {0};
    bool *released = MUX_NEW(&s->program->arena, bool, s->circuit->wires.count);
    for (size_t i = s->steps.count; i-- && !s->failed;)
        s->failed = !released || !release_wires_of(&reversed, released, &s->steps.items[i]) ||
                    !MUX_PUSH(reversed, s->steps.items[i]);
    mux_step *steps = MUX_NEW(&s->program->arena, mux_step, reversed.count);
    for (size_t i = 0; steps && i < reversed.count; i++)
        steps[i] = reversed.items[reversed.count - 1 - i];
    plan->steps = steps;
    plan->step_count = reversed.count;
    free(reversed.items);
}

static void copy_tables(const scheduler *s, mux_plan *plan) {
    const mux_circuit *circuit = s->circuit;
    mux_arena *arena = &s->program->arena;
    mux_wire_kind *wires = MUX_NEW(arena, mux_wire_kind, circuit->wires.count);
    for (size_t i = 0; wires && i < circuit->wires.count; i++)
        wires[i] = circuit->wires.items[i].kind;
    plan->wires = wires;
    plan->wire_count = circuit->wires.count;
    plan->name_count = circuit->names.count;
    plan->names =
        mux_arena_copy(arena, circuit->names.items, plan->name_count, sizeof *plan->names);
    plan->value_count = s->values.count;
    plan->values = mux_arena_copy(arena, s->values.items, plan->value_count, sizeof *plan->values);
    plan->output_count = (uint32_t)circuit->outputs.count;
}

bool mux_schedule(const mux_circuit *circuit, const mux_logic *logic, mux_program *program,
                  mux_error *error) {
    scheduler s = {circuit, logic, program,
                   .started = MUX_NEW(&program->arena, bool, circuit->wires.count)};
    s.failed = !s.started;
    for (uint32_t i = 0; i < circuit->outputs.count && !s.failed; i++)
        add_output(&s, i);
    finish_steps(&s, &program->plan);
    copy_tables(&s, &program->plan);
    free(s.tasks.items);
    free(s.steps.items);
    free(s.values.items);
    mux_intern_free(&s.kernel_keys);
    return (!s.failed && !program->arena.failed) || mux_fail_memory(error);
}
