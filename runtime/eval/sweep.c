/* Calls kernels. */
#include "runtime/eval/run.h"

enum {
    FEW_WORDS = 4
};

static inline bool take_outputs(mux_run *run, const mux_sweep *sweep) {
    for (size_t i = 0; i < sweep->output_count; i++)
        if (!(run->wires[sweep->ports[i].index] = mux_bits_take(&run->scratch->pool)))
            return false;
    return true;
}

static inline void bind(mux_run *run, const mux_sweep *sweep, mux_operand *operands,
                        mux_bound_sweep *bound) {
    *bound = (mux_bound_sweep){sweep, run->query->kernels[sweep->kernel], operands, false};
    const mux_bound_name *names = run->names;
    mux_bits *const *wires = run->wires;
    bool has_planes = false;
    for (const mux_port *port = sweep->ports, *end = port + sweep->port_count; port < end; port++) {
        if (port->is_name) {
            const mux_bound_name *name = &names[port->index];
            *operands++ = (mux_operand){(void *)name->codes, name->code};
            has_planes |= name->plane != NULL;
        } else {
            *operands++ = (mux_operand){wires[port->index]->words, 0};
        }
    }
    bound->has_planes = has_planes;
}

bool mux_bind_sweeps(mux_run *run, const mux_step *step, mux_bound_sweep *bound) {
    size_t ports = 0;
    for (size_t i = 0; i < step->sweep_count; ports += step->sweeps[i++].port_count)
        if (!take_outputs(run, &step->sweeps[i]))
            return false;
    if (!MUX_RESERVE(run->scratch->operands, ports))
        return false;
    mux_operand *operands = run->scratch->operands.items;
    for (size_t i = 0; i < step->sweep_count; operands += step->sweeps[i++].port_count)
        bind(run, &step->sweeps[i], operands, &bound[i]);
    return true;
}

void mux_sweep_block(mux_run *run, const mux_bound_sweep *bound, size_t block, uint64_t todo) {
    const mux_sweep *sweep = bound->sweep;
    for (size_t i = 0; bound->has_planes && i < sweep->port_count; i++)
        if (sweep->ports[i].is_name && run->names[sweep->ports[i].index].plane)
            mux_fill_plane(run, run->names[sweep->ports[i].index].plane, block, todo);
    bound->code(&run->frame, bound->operands, block, todo);
    for (size_t i = 0; i < sweep->output_count; i++)
        mux_bits_touch(run->wires[sweep->ports[i].index], block, bound->operands[i].value);
}

static bool has_few_words(const mux_bound_name *name) {
    if (name->blocks.end != name->blocks.first + 1)
        return false;
    uint64_t words = name->summary[name->blocks.first];
    for (unsigned i = 0; i < FEW_WORDS; i++)
        words &= words - 1;
    return !words;
}

/* A name that the support cannot do without, and that is so rare that running on all its words is
 * quicker than narrowing them: the first steps of most rooted paths. NULL if there is none. */
static const mux_bound_name *rare_name(const mux_run *run, const mux_support *support, size_t at) {
    mux_support entry = support[at];
    if (entry.op == MUX_SUPPORT_NAME)
        return has_few_words(&run->names[entry.a]) ? &run->names[entry.a] : NULL;
    if (entry.op != MUX_SUPPORT_AND)
        return NULL;
    const mux_bound_name *name = rare_name(run, support, entry.a);
    return name ? name : rare_name(run, support, entry.b);
}

bool mux_run_sweep(mux_run *run, const mux_step *step) {
    const mux_sweep *sweep = step->sweeps;
    const mux_bound_name *rare = sweep->support_count && run->tree->levels.blocks > 1
                                     ? rare_name(run, sweep->support, sweep->support_count - 1)
                                     : NULL;
    const uint64_t *support = rare ? rare->summary : NULL;
    mux_range blocks = rare ? rare->blocks : (mux_range){0};
    if (!rare && !mux_find_support(run, sweep->support, sweep->support_count, &support, &blocks))
        return false;
    if (blocks.first >= blocks.end && run->empty)
        return true; /* which stands for its outputs already */
    mux_bound_sweep bound;
    if (!take_outputs(run, sweep) || !MUX_RESERVE(run->scratch->operands, sweep->port_count))
        return false;
    bind(run, sweep, run->scratch->operands.items, &bound);
    for (size_t block = blocks.first; block < blocks.end; block++)
        if (support[block])
            mux_sweep_block(run, &bound, block, support[block]);
    return true;
}
