/* The passes from a selection to its program, in order. */
#include "ir/loop/program.h"

#include "ir/logic/expressions.h"
#include "ir/logic/rewrite.h"
#include "ir/loop/candidates.h"
#include "ir/loop/schedule.h"
#include "ir/wata/guide.h"
#include "ir/wata/reach.h"

/* For counts up to this size, a sweep for each number is faster than one scalar pass. */
enum {
    MOST_UNFOLDED_STATES = 3
};

const mux_opcode_info mux_opcodes[MUX_OPCODE_COUNT] = {
#define X(op, name, operands, has_result) {name, operands, has_result},
    MUX_OPCODES(X)
#undef X
};

/* Many people write local-name() = "a" to get round namespaces, so make it a name test. */
static mux_formula use_local_name_tests(mux_logic *logic, mux_formula_node node, void *context) {
    (void)context;
    mux_value_test test =
        node.op == MUX_OP_VALUE ? logic->values.items[node.index] : (mux_value_test){0};
    const mux_term *terms = test.terms;
    if (test.count != 4 || terms[0].op != MUX_TERM_SELF || terms[1].op != MUX_TERM_LOCAL_NAME ||
        terms[2].op != MUX_TERM_STRING || !terms[2].text.size || terms[3].op != MUX_TERM_EQUAL)
        return mux_rebuild(logic, node);
    uint32_t named = MUX_ELEMENT | MUX_ATTRIBUTE | MUX_INSTRUCTION;
    return mux_name(logic, (mux_name_test){named, MUX_NAME_LOCAL, .name = terms[2].text});
}

/* The outputs in the order in which to compute them, and then room for the candidates of each value
 * test. */
static mux_formula *list_roots(const mux_selection *selection, mux_step_sets sets,
                               mux_arena *arena) {
    size_t fields = selection->field_output_count;
    mux_formula *roots =
        MUX_NEW(arena, mux_formula, sets.count + 1 + fields + selection->logic->values.count);
    if (!roots)
        return NULL;
    for (size_t i = 0; i < sets.count; i++)
        roots[i] = sets.items[i];
    roots[sets.count] = selection->outline.rule_count ? MUX_FALSE : selection->selected;
    for (size_t i = 0; i < fields; i++)
        roots[sets.count + 1 + i] = selection->field_outputs[i];
    return roots;
}

static bool make_outline(const mux_selection *selection, mux_outline *outline, mux_step_sets *sets,
                         mux_error *error) {
    *outline = selection->outline;
    outline->view = mux_loaded_view(outline->view);
    return mux_gather_expressions(selection, outline, sets, error) &&
           mux_find_reach(selection, &outline->reach, error) &&
           mux_find_guide(selection, &outline->guide, error);
}

bool mux_lower(const mux_selection *selection, mux_program *program, mux_error *error) {
    mux_logic *logic = selection->logic;
    mux_step_sets sets;
    *program = (mux_program){0};
    if (!make_outline(selection, &program->plan.outline, &sets, error))
        return false;
    size_t outputs = sets.count + 1 + selection->field_output_count;
    mux_view view = program->plan.outline.view;
    mux_formula *roots = list_roots(selection, sets, &program->arena);
    mux_wata automaton = {0};
    mux_circuit circuit = {0};
    bool ok = (roots || mux_fail_memory(error)) &&
              mux_rewrite(logic, use_local_name_tests, NULL, roots, outputs, error) &&
              mux_fix_view(logic, view, roots, outputs, error) &&
              mux_unfold_counts(logic, MOST_UNFOLDED_STATES, false, roots, outputs, error) &&
              mux_find_candidates(logic, roots, outputs, roots + outputs, error) &&
              mux_wata_build(logic, roots, outputs + logic->values.count, &automaton, error) &&
              mux_circuit_build(&automaton, outputs, view, &circuit, error) &&
              mux_schedule(&circuit, logic, sets.count, program, error) &&
              mux_program_verify(program, error);
    mux_circuit_free(&circuit);
    mux_wata_free(&automaton);
    return ok;
}

void mux_program_free(mux_program *program) {
    free(program->kernels.items);
    mux_arena_free(&program->arena);
    *program = (mux_program){0};
}
