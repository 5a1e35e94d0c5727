/* --emit ir: the plan, then each kernel. */
#include <inttypes.h>

#include "ir/loop/program.h"
#include "ir/print/condition.h"
#include "ir/value/words.h"

static const char *const read_names[MUX_READ_COUNT] = {"here", "left", "right", "parent",
                                                       "children"};

static void print_wire(mux_buffer *out, const mux_plan *plan, uint32_t wire) {
    static const char *const kinds[MUX_WIRE_KIND_COUNT] = {"nodes", "down", "up", "region"};
    mux_buffer_printf(out, "%s%" PRIu32, kinds[plan->wires[wire]], wire);
}

static void print_support(mux_buffer *out, const mux_plan *plan, const mux_support *list, size_t at,
                          mux_support_op around) {
    mux_support entry = list[at];
    if (entry.op == MUX_SUPPORT_ALL) {
        mux_buffer_puts(out, "all");
    } else if (entry.op == MUX_SUPPORT_NAME) {
        mux_print_name_test(out, NULL, &plan->names[entry.a]);
    } else if (entry.op == MUX_SUPPORT_WIRE) {
        print_wire(out, plan, entry.a);
        if (entry.b != MUX_READ_HERE)
            mux_buffer_printf(out, "@%s", read_names[entry.b]);
    } else {
        bool brackets = around == MUX_SUPPORT_AND && entry.op == MUX_SUPPORT_OR;
        mux_buffer_puts(out, brackets ? "(" : "");
        print_support(out, plan, list, entry.a, entry.op);
        mux_buffer_puts(out, entry.op == MUX_SUPPORT_AND ? " & " : " | ");
        print_support(out, plan, list, entry.b, entry.op);
        mux_buffer_puts(out, brackets ? ")" : "");
    }
}

static void print_over(mux_buffer *out, const mux_plan *plan, const mux_support *list,
                       size_t count) {
    mux_buffer_puts(out, count ? " over " : " over nothing");
    if (count)
        print_support(out, plan, list, count - 1, MUX_SUPPORT_OR);
}

static void print_sweep(mux_buffer *out, const mux_plan *plan, const mux_sweep *sweep) {
    mux_buffer_printf(out, "kernel%" PRIu32 "(", sweep->kernel);
    for (size_t i = 0; i < sweep->port_count; i++) {
        mux_buffer_puts(out, i == 0 ? "" : i == sweep->output_count ? " <- " : ", ");
        if (sweep->ports[i].is_name)
            mux_print_name_test(out, NULL, &plan->names[sweep->ports[i].index]);
        else
            print_wire(out, plan, sweep->ports[i].index);
    }
    mux_buffer_put(out, ')');
    print_over(out, plan, sweep->support, sweep->support_count);
    for (size_t i = 0; i < sweep->feedback_count; i++) {
        mux_feedback edge = sweep->feedback[i];
        mux_buffer_puts(out, "\n      ");
        print_wire(out, plan, sweep->ports[edge.output].index);
        mux_buffer_printf(out, "@%s wakes sweep %" PRIu32, read_names[edge.read], edge.reader);
    }
}

static void print_operands(mux_buffer *out, const mux_plan *plan, const mux_step *step) {
    if (step->op == MUX_STEP_OUTPUT)
        mux_buffer_printf(out, "%" PRIu32, step->index);
    else
        print_wire(out, plan, step->op == MUX_STEP_RELEASE ? step->a : step->wire);
    if (step->op == MUX_STEP_REGION) {
        print_over(out, plan, step->support, step->support_count);
        mux_buffer_puts(out, mux_region_descends(step) ? " and below" : "");
    } else if (step->op != MUX_STEP_ROOTS && step->op != MUX_STEP_RELEASE) {
        mux_buffer_puts(out, " <- ");
        print_wire(out, plan, step->a);
    }
    if (step->op == MUX_STEP_TEST || step->op == MUX_STEP_NTH)
        mux_buffer_puts(out, ", ");
    if (step->op == MUX_STEP_TEST)
        mux_print_value_test(out, NULL, &plan->values[step->index]);
    if (step->op == MUX_STEP_NTH)
        print_wire(out, plan, step->b);
    if (step->op == MUX_STEP_COUNT || step->op == MUX_STEP_NTH) {
        mux_buffer_printf(out, ", %s, ", mux_axis_words[step->axis]);
        mux_print_counts(out, step->counts);
    }
}

static void print_step(mux_buffer *out, const mux_plan *plan, const mux_step *step) {
    mux_buffer_printf(out, "  %s ", mux_step_name(step->op));
    if (step->op == MUX_STEP_FIXPOINT)
        mux_buffer_puts(out, step->upward ? "upward" : "downward");
    if (mux_stays_in_region(step)) {
        mux_buffer_puts(out, " within ");
        print_wire(out, plan, step->a);
    }
    for (size_t i = 0; i < step->sweep_count; i++) {
        if (step->op == MUX_STEP_FIXPOINT)
            mux_buffer_printf(out, "\n    sweep %zu: ", i);
        print_sweep(out, plan, &step->sweeps[i]);
    }
    if (!step->sweep_count)
        print_operands(out, plan, step);
    mux_buffer_put(out, '\n');
}

static void print_instruction(mux_buffer *out, const mux_instruction *instruction, size_t at) {
    const mux_opcode_info *info = &mux_opcodes[instruction->op];
    mux_buffer_puts(out, "  ");
    if (info->has_result)
        mux_buffer_printf(out, "v%zu = ", at);
    mux_buffer_puts(out, info->name);
    if (instruction->op == MUX_DO_CONSTANT)
        mux_buffer_printf(out, " %" PRId64, (int64_t)instruction->immediate);
    if (mux_uses_port(instruction->op))
        mux_buffer_printf(out, " port%" PRIu64, instruction->immediate);
    for (unsigned i = 0; i < info->operands; i++)
        mux_buffer_printf(out, " v%" PRIu32, instruction->operands[i]);
    mux_buffer_put(out, '\n');
}

void mux_program_print(const mux_program *program, mux_buffer *out) {
    mux_buffer_puts(out, "plan\n");
    for (size_t i = 0; i < program->plan.step_count; i++)
        print_step(out, &program->plan, &program->plan.steps[i]);
    for (size_t k = 0; k < program->kernels.count; k++) {
        const mux_kernel *kernel = &program->kernels.items[k];
        mux_buffer_printf(out, "\nkernel%zu, for each word%s\n", k,
                          kernel->upward ? " from the last" : "");
        for (size_t at = 0; at < kernel->length; at++)
            print_instruction(out, &kernel->code[at], at);
    }
}
