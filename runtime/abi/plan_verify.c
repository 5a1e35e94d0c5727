#include "runtime/abi/plan.h"

typedef enum wire_life {
    UNWRITTEN,
    WRITTEN,
    RELEASED
} wire_life;

typedef struct verifier {
    const mux_plan *plan;
    size_t kernel_count;
    uint8_t *lives;
    const char *fault;
} verifier;

const char *mux_step_name(mux_step_op op) {
    static const char *const names[MUX_STEP_OP_COUNT] = {
        "roots", "region", "sweep", "fixpoint", "test", "count", "nth", "output", "release"};
    return names[op];
}

static bool require(verifier *v, bool holds, const char *fault) {
    if (!holds && !v->fault)
        v->fault = fault;
    return holds;
}

static bool reads(verifier *v, uint32_t wire) {
    return require(v, wire < v->plan->wire_count && v->lives[wire] == WRITTEN,
                   "reads a wire that holds nothing");
}

static bool reads_as(verifier *v, uint32_t wire, uint32_t read) {
    mux_wire_kind kind = read == MUX_READ_PARENT     ? MUX_WIRE_DOWNWARD
                         : read == MUX_READ_CHILDREN ? MUX_WIRE_UPWARD
                                                     : MUX_WIRE_NODES;
    return reads(v, wire) && require(v, read < MUX_READ_COUNT && v->plan->wires[wire] == kind,
                                     "reads a wire of another kind");
}

static void writes(verifier *v, uint32_t wire) {
    if (require(v, wire < v->plan->wire_count && v->lives[wire] == UNWRITTEN,
                "writes a wire twice"))
        v->lives[wire] = WRITTEN;
}

static void names(verifier *v, uint32_t name) {
    require(v, name < v->plan->name_count, "has no such name test");
}

static bool is_region(const verifier *v, uint32_t wire) {
    return wire < v->plan->wire_count && v->plan->wires[wire] == MUX_WIRE_REGION;
}

static void check_support(verifier *v, const mux_support *support, size_t count) {
    require(v, count <= MUX_MAX_SUPPORT, "has too long a support");
    for (size_t i = 0; i < count; i++) {
        mux_support entry = support[i];
        if (entry.op == MUX_SUPPORT_NAME)
            names(v, entry.a);
        else if (entry.op == MUX_SUPPORT_WIRE && is_region(v, entry.a) && entry.b < MUX_READ_COUNT)
            reads(v, entry.a);
        else if (entry.op == MUX_SUPPORT_WIRE)
            reads_as(v, entry.a, entry.b);
        else if (entry.op != MUX_SUPPORT_ALL)
            require(v, entry.a < i && entry.b < i, "has a support out of order");
    }
}

static void check_ports(verifier *v, const mux_step *step, const mux_sweep *sweep) {
    for (size_t i = sweep->output_count; i < sweep->port_count; i++) {
        if (sweep->ports[i].is_name)
            names(v, sweep->ports[i].index);
        else
            reads(v, sweep->ports[i].index);
    }
    for (size_t i = 0; i < sweep->feedback_count; i++) {
        mux_feedback edge = sweep->feedback[i];
        if (require(v, edge.output < sweep->output_count && edge.reader < step->sweep_count,
                    "feeds back to nowhere"))
            reads_as(v, sweep->ports[edge.output].index, edge.read);
    }
}

static void check_sweeps(verifier *v, const mux_step *step) {
    require(v, step->op == MUX_STEP_FIXPOINT || step->sweep_count == 1, "needs one sweep");
    if (mux_stays_in_region(step) && reads(v, step->a))
        require(v, is_region(v, step->a), "stays within what is no region");
    for (size_t i = 0; i < step->sweep_count; i++)
        check_support(v, step->sweeps[i].support, step->sweeps[i].support_count);
    for (const mux_sweep *sweep = step->sweeps; sweep < step->sweeps + step->sweep_count; sweep++) {
        if (!require(v, sweep->kernel < v->kernel_count, "has no such kernel") ||
            !require(v, sweep->output_count <= sweep->port_count, "has too few ports") ||
            !require(v, sweep->port_count <= MUX_MAX_PORTS, "has too many ports"))
            return;
        for (size_t i = 0; i < sweep->output_count; i++)
            if (require(v, !sweep->ports[i].is_name, "writes to a name test"))
                writes(v, sweep->ports[i].index);
    }
    for (size_t i = 0; i < step->sweep_count; i++)
        check_ports(v, step, &step->sweeps[i]);
}

static void check_step(verifier *v, const mux_step *step) {
    switch (step->op) {
    case MUX_STEP_SWEEP:
    case MUX_STEP_FIXPOINT:
        check_sweeps(v, step);
        return;
    case MUX_STEP_ROOTS:
        writes(v, step->wire);
        return;
    case MUX_STEP_REGION:
        check_support(v, step->support, step->support_count);
        require(v, is_region(v, step->wire), "writes a wire of another kind");
        writes(v, step->wire);
        return;
    case MUX_STEP_RELEASE:
        if (reads(v, step->a))
            v->lives[step->a] = RELEASED;
        return;
    case MUX_STEP_OUTPUT:
        reads_as(v, step->a, MUX_READ_HERE);
        require(v, step->index < v->plan->output_count, "has no such output");
        return;
    case MUX_STEP_TEST:
        require(v, step->index < v->plan->value_count, "has no such value test");
        break;
    case MUX_STEP_NTH:
        reads_as(v, step->b, MUX_READ_HERE);
        break;
    default:
        break;
    }
    reads_as(v, step->a, MUX_READ_HERE);
    writes(v, step->wire);
    reads_as(v, step->wire, MUX_READ_HERE);
}

static void check_field(verifier *v, const mux_field *field) {
    for (const mux_field_path *path = field->paths; path < field->paths + field->path_count; path++)
        for (size_t i = 0; i < path->step_count; i++)
            require(v, path->steps[i].output < v->plan->output_count,
                    "ends without a field's output");
}

bool mux_plan_verify(const mux_plan *plan, size_t kernel_count, mux_error *error) {
    verifier v = {plan, kernel_count, calloc(plan->wire_count + 1, 1), NULL};
    if (!v.lives)
        return mux_fail_memory(error);
    size_t steps = 0;
    while (steps < plan->step_count && !v.fault)
        check_step(&v, &plan->steps[steps++]);
    for (size_t i = 0; i < plan->outline.field_count; i++)
        check_field(&v, &plan->outline.fields[i]);
    for (size_t i = 0; i < plan->value_count; i++)
        require(&v, mux_expression_of_test(plan->values[i]) <= plan->outline.expression_count,
                "ends without a test's expression");
    require(&v, mux_expressions_are_sound(&plan->outline, plan->output_count),
            "ends with a faulty expression");
    require(&v, plan->output_count > 0, "ends a plan without outputs");
    require(&v, !memchr(v.lives, WRITTEN, plan->wire_count), "leaves a wire unreleased");
    free(v.lives);
    return !v.fault ||
           mux_fail(error, MUX_ERROR_INTERNAL, "step %zu of the plan %s", steps, v.fault);
}
