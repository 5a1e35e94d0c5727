#include "ir/automata/prepare.h"

#include "ir/logic/rewrite.h"

bool mux_plain_formula(const mux_selection *selection, mux_view view, uint32_t most_states,
                       mux_formula *formula, mux_error *error) {
    mux_error cause;
    *formula = selection->selected;
    if (!mux_unfold_counts(selection->logic, most_states, true, formula, 1, &cause))
        return mux_fail(error, cause.code, "%s%s", cause.message,
                        cause.code == MUX_ERROR_LIMIT && selection->logic->advises_flags
                            ? "; raise it with --max-states"
                            : "");
    return mux_fix_view(selection->logic, view, formula, 1, error);
}

void mux_mark_entered(const mux_wata *wata, bool *entered) {
    const mux_state *states = wata->states.items;
    for (size_t i = 0; i < wata->initial.count; i++)
        entered[wata->initial.items[i]] = true;
    for (mux_state_id id = 0; id < wata->states.count; id++) {
        mux_state_id operands[] = {states[id].a, states[id].b};
        for (unsigned i = 0; i < 2 && operands[i] != MUX_NONE; i++)
            entered[operands[i]] |= states[operands[i]].component != states[id].component;
    }
}
