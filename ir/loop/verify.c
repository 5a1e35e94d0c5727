#include "ir/loop/program.h"

static const char *instruction_fault(const mux_kernel *kernel, size_t at) {
    const mux_instruction *instruction = &kernel->code[at];
    for (unsigned i = 0; i < mux_opcodes[instruction->op].operands; i++) {
        uint32_t operand = instruction->operands[i];
        if (operand >= at || !mux_opcodes[kernel->code[operand].op].has_result)
            return "uses a value that is not there yet";
    }
    bool writes = instruction->op == MUX_DO_STORE || instruction->op == MUX_DO_CHANGED;
    if (mux_uses_port(instruction->op) &&
        instruction->immediate >= (writes ? kernel->output_count : kernel->port_count))
        return "uses a port that is not there";
    if (instruction->op == MUX_DO_REPEAT && at + 1 != kernel->length)
        return "repeats before the end";
    return NULL;
}

static bool sweep_fits(const mux_step *step, const mux_sweep *sweep, const mux_kernel *kernel) {
    if (sweep->port_count != kernel->port_count || sweep->output_count != kernel->output_count ||
        step->upward != kernel->upward)
        return false;
    for (const mux_instruction *at = kernel->code; at < kernel->code + kernel->length; at++)
        if (mux_uses_port(at->op) &&
            sweep->ports[at->immediate].is_name != (at->op == MUX_DO_MATCH))
            return false;
    return true;
}

bool mux_program_verify(const mux_program *program, mux_error *error) {
    for (size_t k = 0; k < program->kernels.count; k++) {
        for (size_t at = 0; at < program->kernels.items[k].length; at++) {
            const char *fault = instruction_fault(&program->kernels.items[k], at);
            if (fault)
                return mux_fail(error, MUX_ERROR_INTERNAL, "instruction %zu of kernel %zu %s", at,
                                k, fault);
        }
    }
    const mux_plan *plan = &program->plan;
    if (!mux_plan_verify(plan, program->kernels.count, error))
        return false;
    for (size_t s = 0; s < plan->step_count; s++) {
        const mux_step *step = &plan->steps[s];
        for (size_t i = 0; i < step->sweep_count; i++)
            if (!sweep_fits(step, &step->sweeps[i],
                            &program->kernels.items[step->sweeps[i].kernel]))
                return mux_fail(error, MUX_ERROR_INTERNAL,
                                "step %zu of the plan does not fit its kernel", s + 1);
    }
    return true;
}
