#include "runtime/value/machine.h"

/* A constant is computed for the first node that needs it, and kept for the rest. */
static void keep_constant(mux_machine *machine, mux_value *value) {
    mux_term_slot *slot = &machine->slots.items[value->term];
    if (slot->has_constant)
        return;
    value->number = mux_value_number(machine, value);
    slot->constant = *value;
    slot->has_constant = true;
}

/* Short-circuits `and` and `or`: a value that decides one becomes its result, and so on outwards.
 * True if it is a first operand that decides nothing, and so can be dropped. */
static bool short_circuit(mux_machine *machine, size_t last, mux_value *value) {
    const mux_tester *tester = machine->tester;
    for (;;) {
        const mux_term_plan *plan = &tester->plans[value->term];
        if (tester->plans[plan->first].constant_end == value->term + 1)
            keep_constant(machine, value);
        if (value->term == last)
            return false;
        mux_term_op op = tester->terms[plan->user].op;
        if (op != MUX_TERM_AND && op != MUX_TERM_OR)
            return false;
        bool truth = mux_value_boolean(machine, value);
        if (value->term + 1 != plan->user && truth == (op == MUX_TERM_AND))
            return true;
        value->type = MUX_VALUE_BOOLEAN;
        value->term = plan->user;
        value->number = truth;
    }
}

const mux_value *mux_machine_run(mux_machine *machine, size_t last, mux_error *error) {
    const mux_tester *tester = machine->tester;
    mux_value *top = machine->stack.items;
    for (size_t term = tester->plans[last].first; term <= last;) {
        size_t end = tester->plans[term].constant_end;
        if (end && machine->slots.items[end - 1].has_constant) {
            *top = machine->slots.items[end - 1].constant;
        } else {
            top -= tester->terms[term].operands;
            if (!mux_machine_apply(machine, term, top, error))
                return NULL;
        }
        bool is_dropped = short_circuit(machine, last, top);
        term = top->term + 1;
        top += !is_dropped;
    }
    return machine->stack.items;
}
