/* Takes the steps of a plan in turn. */
#include "runtime/eval/relevance.h"
#include "runtime/tree/notices.h"

enum {
    WORDS_BETWEEN_CHECKS = 256
};

void mux_eval_memory_free(mux_eval_memory *scratch) {
    if (!scratch)
        return;
    mux_pool_free(&scratch->pool);
    free(scratch->wires.items);
    free(scratch->names.items);
    free(scratch->bound.items);
    free(scratch->labels.items);
    free(scratch->planes.items);
    free(scratch->plane_codes.items);
    free(scratch->operands.items);
    free(scratch->supports.items);
    free(scratch->chosen.items);
    free(scratch->has_key.items);
    mux_buffer_free(&scratch->agenda);
    free(scratch->candidates.items);
    free(scratch->places.items);
    free(scratch->known_values.items);
    mux_value_scratch_free(scratch->values);
    mux_ex_free(scratch->expressions);
    free(scratch);
}

static inline void release(mux_run *run, uint32_t wire) {
    if (run->wires[wire] != run->empty)
        mux_bits_give_back(&run->scratch->pool, run->wires[wire], run->query->plan.wires[wire],
                           &run->tree->levels);
    run->wires[wire] = NULL;
}

static void mark_roots(const mux_tree *tree, mux_wire_kind kind, mux_bits *wire) {
    for (size_t word = 0; word * 64 < tree->root_count; word++) {
        uint64_t roots = mux_words_in_block((mux_range){0, tree->root_count}, word);
        if (kind == MUX_WIRE_NODES) {
            mux_bits_add(wire, word, roots);
            continue;
        }
        size_t group = tree->levels.child_group[word];
        for (uint64_t left = roots & tree->levels.inner[word]; left; left &= left - 1, group++)
            wire->words[group / 64] |= UINT64_C(1) << group % 64;
        mux_bits_touch(wire, word / 64, UINT64_C(1) << word % 64);
    }
}

static void mark_context(const mux_run *run, mux_bits *wire) {
    uint32_t context = run->request->context;
    if (run->request->has_context)
        mux_bits_add(wire, context / 64, UINT64_C(1) << context % 64);
    else
        mark_roots(run->tree, MUX_WIRE_NODES, wire);
}

/* Rules read the same few values again and again, so on a small tree they share them. */
static bool set_parameters(mux_run *run) {
    mux_eval_memory *scratch = run->scratch;
    size_t count = run->tree->node_count;
    run->parameters = run->request->parameters;
    run->parameters.budget = run->request->budget;
    if (!run->query->relevance || run->tree->levels.blocks > 1)
        return true;
    if (!MUX_RESERVE(scratch->known_values, count))
        return false;
    run->parameters.known_values = memset(scratch->known_values.items, 0, count * sizeof(mux_str));
    return true;
}

static bool note_skip(void *notices, mux_node node, const mux_error *fault) {
    (void)node;
    if (notices)
        mux_add_notice(notices, MUX_NOTICE_SKIP, fault);
    return !notices || !((mux_buffer *)notices)->failed;
}

/* In Schematron, only a rule's context can have a value test that fails. As in XSLT's patterns, the
 * node then does not match, and nothing is said. */
static const mux_node_list *filter_by_expression(const mux_run *run, uint32_t expression,
                                                 const mux_node_list *list, mux_error *error) {
    bool is_pattern = mux_outline_is_schematron(&run->query->plan.outline);
    ex_fault_sink skips = {note_skip, is_pattern ? NULL : run->request->notices};
    return mux_ex_filter(run->scratch->expressions, expression, list,
                         is_pattern || skips.self ? &skips : NULL, error);
}

static bool run_test(mux_run *run, const mux_step *step, mux_error *error) {
    mux_value_test test = run->query->plan.values[step->index];
    if (mux_is_context_test(test)) {
        mark_context(run, run->wires[step->wire]);
        return true;
    }
    mux_eval_memory *scratch = run->scratch;
    mux_node_list *list = &scratch->candidates;
    if (!mux_list_nodes(run, run->wires[step->a], list))
        return mux_fail_memory(error);
    uint32_t expression = mux_expression_of_test(test);
    const mux_node_list *passed = list;
    if (expression)
        passed = filter_by_expression(run, expression - 1, list, error);
    else if (!mux_tester_filter(run->query->testers[step->index], run->tree, run->parameters,
                                &scratch->values, list->items, &list->count, error))
        return false;
    if (!passed)
        return false;
    return mux_find_listed(run, passed, run->wires[step->a], run->wires[step->wire]) ||
           mux_fail_memory(error);
}

static bool run_step(mux_run *run, const mux_step *step, mux_node_list *outputs, mux_error *error) {
    switch (step->op) {
    case MUX_STEP_SWEEP:
        return mux_run_sweep(run, step) || mux_fail_memory(error);
    case MUX_STEP_FIXPOINT:
        return mux_run_fixpoint(run, step) || mux_fail_memory(error);
    case MUX_STEP_OUTPUT:
        return mux_list_nodes(run, run->wires[step->a], &outputs[step->index]) ||
               mux_fail_memory(error);
    default:
        break;
    }
    run->wires[step->wire] = mux_bits_take(&run->scratch->pool);
    if (!run->wires[step->wire])
        return mux_fail_memory(error);
    if (step->op == MUX_STEP_TEST)
        return run_test(run, step, error);
    if (step->op == MUX_STEP_ROOTS) {
        mark_roots(run->tree, run->query->plan.wires[step->wire], run->wires[step->wire]);
        return true;
    }
    if (step->op == MUX_STEP_REGION)
        return mux_mark_region(run, step) || mux_fail_memory(error);
    bool vertical = step->axis == MUX_AXIS_ANCESTOR || step->axis == MUX_AXIS_DESCENDANT;
    return (vertical ? mux_count_ancestors : mux_count_siblings)(run, step) ||
           mux_fail_memory(error);
}

/* Each tree of a forest is a document with places of its own. */
static void apply_pick(const mux_tree *tree, mux_pick pick, mux_node_list *list) {
    if (mux_picks_all(pick))
        return;
    size_t kept = 0, end = 0;
    for (uint32_t root = 1; end < list->count; root++) {
        size_t first = end;
        mux_node bound = root < tree->root_count ? tree->levels.order[root] : tree->node_count;
        while (end < list->count && list->items[end] < bound)
            end++;
        for (size_t at = first; at < end; at++)
            if (mux_counts_contain(pick.places, pick.from_end ? end - at : at - first + 1))
                list->items[kept++] = list->items[at];
    }
    list->count = kept;
}

static bool start(mux_run *run) {
    const mux_plan *plan = &run->query->plan;
    mux_eval_memory *scratch = run->scratch;
    if (!MUX_RESERVE(scratch->wires, plan->wire_count + 1))
        return false;
    mux_pool_fit(&scratch->pool, run->tree->levels.blocks);
    run->wires = memset(scratch->wires.items, 0, plan->wire_count * sizeof *run->wires);
    scratch->wires.count = plan->wire_count;
    return mux_bind_names(run) &&
           (!run->query->relevance ||
            ((run->empty = mux_bits_take(&scratch->pool)) && mux_choose_steps(run)));
}

static void finish(mux_run *run) {
    mux_eval_memory *scratch = run->scratch;
    mux_unbind_names(run);
    if (run->empty)
        mux_bits_give_back(&scratch->pool, run->empty, MUX_WIRE_REGION, &run->tree->levels);
    /* Only a run that has failed is left with wires. */
    for (uint32_t wire = 0; scratch->pool.taken && wire < scratch->wires.count; wire++)
        if (run->wires[wire])
            release(run, wire);
    scratch->wires.count = 0;
}

/* `listed` is the number of nodes in the outputs so far. */
static bool is_within_budget(const mux_run *run, size_t listed, mux_error *error) {
    if (!run->request->budget)
        return true;
    const mux_eval_memory *scratch = run->scratch;
    size_t vectors = scratch->pool.taken;
    listed += scratch->candidates.count;
    return mux_budget_hold(
        run->request->budget, MUX_MEMORY_EVALUATION,
        listed * sizeof(mux_node) + vectors * run->tree->levels.words * sizeof(uint64_t), error);
}

/* A bit for each of 64 steps, from `first` on, that is to run. */
static uint64_t steps_to_run(const mux_run *run, size_t first) {
    return run->query->relevance
               ? run->scratch->chosen.items[first / 64]
               : mux_words_in_block((mux_range){0, run->query->plan.step_count}, first / 64);
}

/* On a small tree a step takes less time than a look at the budget, so several share one. */
static bool run_steps(mux_run *run, mux_node_list *outputs, mux_error *error) {
    const mux_plan *plan = &run->query->plan;
    size_t listed = 0, words = 0;
    for (size_t first = 0; first < plan->step_count; first += 64) {
        for (uint64_t left = steps_to_run(run, first); left; left &= left - 1) {
            const mux_step *step = &plan->steps[first + mux_lowest_bit(left)];
            if (step->op == MUX_STEP_RELEASE) {
                release(run, step->a);
                continue;
            }
            if (!run_step(run, step, outputs, error))
                return false;
            listed += step->op == MUX_STEP_OUTPUT ? outputs[step->index].count : 0;
            words += run->tree->levels.words;
            if (words < WORDS_BETWEEN_CHECKS && step->op != MUX_STEP_TEST)
                continue;
            if (!is_within_budget(run, listed, error))
                return false;
            words = 0;
        }
    }
    return is_within_budget(run, listed, error);
}

bool mux_evaluate(const mux_query *query, const mux_tree *tree, const mux_request *request,
                  mux_eval_memory **scratch, mux_node_list *outputs, mux_error *error) {
    const mux_plan *plan = &query->plan;
    for (size_t i = 0; i < plan->output_count; i++)
        outputs[i].count = 0;
    if (!tree->node_count)
        return true;
    if (!*scratch)
        *scratch = calloc(1, sizeof **scratch);
    if (!*scratch)
        return mux_fail_memory(error);

    mux_run run = {query, tree, request, *scratch, .frame = mux_frame_of(&tree->levels)};
    if (!set_parameters(&run))
        return mux_fail_memory(error);
    if (plan->outline.expression_count && !mux_ex_start(&(*scratch)->expressions, &plan->outline,
                                                        tree, outputs, run.parameters, error))
        return false;
    bool ok = start(&run) || mux_fail_memory(error);
    ok = ok && run_steps(&run, outputs, error);
    finish(&run);
    if (ok)
        apply_pick(tree, plan->outline.pick, &outputs[0]);
    return ok;
}

bool mux_evaluate_items(const mux_query *query, const mux_tree *tree, const mux_request *request,
                        mux_eval_memory *scratch, mux_node_list *outputs, mux_item_list *items,
                        mux_error *error) {
    items->items.count = 0;
    mux_arena_clear(&items->texts);
    if (!tree->node_count)
        return true;
    mux_node_list *starts = &scratch->candidates;
    size_t count = request->has_context ? 1 : tree->root_count;
    starts->count = 0;
    if (!MUX_RESERVE(*starts, count))
        return mux_fail_memory(error);
    for (size_t i = 0; i < count; i++)
        starts->items[i] = tree->levels.order[request->has_context ? request->context : i];
    ex_fault_sink skips = {note_skip, request->notices};
    bool ok = mux_ex_collect(scratch->expressions, query->plan.outline.result, starts->items, count,
                             items, request->notices ? &skips : NULL, error);
    outputs->count = 0;
    if (!ok || !MUX_RESERVE(*outputs, items->items.count))
        return ok && mux_fail_memory(error);
    for (; outputs->count < items->items.count; outputs->count++)
        outputs->items[outputs->count] = items->items.items[outputs->count].node;
    return true;
}

bool mux_evaluate_rules(const mux_query *query, const mux_request *request,
                        mux_eval_memory *scratch, mux_node_list *outputs, mux_hits *hits,
                        mux_error *error) {
    if (!mux_gather_hits(&query->plan.outline, query->rule_outputs,
                         scratch ? scratch->expressions : NULL, outputs, request->traces, hits,
                         error))
        return false;
    if (!MUX_RESERVE(*outputs, hits->list.count))
        return mux_fail_memory(error);
    for (outputs->count = 0; outputs->count < hits->list.count; outputs->count++)
        outputs->items[outputs->count] = hits->list.items[outputs->count].place;
    return true;
}
