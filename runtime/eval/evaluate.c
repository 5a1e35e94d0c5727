/* Takes the steps of a plan in turn. */
#include "runtime/eval/relevance.h"
#include "runtime/tree/notices.h"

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
    mux_buffer_free(&scratch->agenda);
    free(scratch->candidates.items);
    free(scratch->places.items);
    mux_value_scratch_free(scratch->values);
    mux_ex_free(scratch->expressions);
    free(scratch);
}

static void release(mux_run *run, uint32_t wire) {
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

static mux_parameters parameters_of(const mux_request *request) {
    mux_parameters parameters = request->parameters;
    parameters.budget = request->budget;
    return parameters;
}

/* Of a schema's expressions that may fail, only those of its contexts are value tests. As in XSLT's
 * patterns, their faults go untold. */
static bool filter_by_expression(const mux_run *run, uint32_t expression, mux_node_list *list,
                                 mux_error *error) {
    ex_machine *machine = run->scratch->expressions;
    bool is_pattern = mux_outline_is_schematron(&run->query->plan.outline);
    mux_buffer *notices = is_pattern ? NULL : run->request->notices;
    return is_pattern || notices
               ? mux_ex_filter_past_faults(machine, expression, list, notices, error)
               : mux_ex_filter(machine, expression, list, error);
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
    if (expression ? !filter_by_expression(run, expression - 1, list, error)
                   : !mux_tester_filter(run->query->testers[step->index], run->tree,
                                        parameters_of(run->request), &scratch->values, list->items,
                                        &list->count, error))
        return false;
    return mux_find_listed(run, list, run->wires[step->a], run->wires[step->wire]) ||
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
    case MUX_STEP_RELEASE:
        release(run, step->a);
        return true;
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
            ((run->empty = mux_bits_take(&scratch->pool)) && mux_choose_steps(run, run->empty)));
}

/* The first step to run from `from` on, or one past them all. */
static size_t next_step(const mux_run *run, size_t from) {
    size_t end = run->query->plan.step_count;
    for (; run->empty && from < end; from = (from | 63) + 1) {
        uint64_t later = run->scratch->chosen.items[from / 64] >> from % 64;
        if (later)
            return from + mux_lowest_bit(later);
    }
    return from;
}

static void finish(mux_run *run) {
    mux_eval_memory *scratch = run->scratch;
    mux_unbind_names(run);
    if (run->empty)
        mux_bits_give_back(&scratch->pool, run->empty, MUX_WIRE_REGION, &run->tree->levels);
    /* Only a run that has failed is left with wires. */
    for (uint32_t wire = 0; scratch->pool.taken && wire < scratch->wires.count; wire++)
        if (run->wires[wire] && run->wires[wire] != run->empty)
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

    if (plan->outline.expression_count &&
        !mux_ex_start(&(*scratch)->expressions, &plan->outline, tree, outputs,
                      parameters_of(request), error))
        return false;
    mux_run run = {query, tree, request, *scratch, .frame = mux_frame_of(&tree->levels)};
    bool ok = start(&run) || mux_fail_memory(error);
    size_t listed = 0;
    for (size_t i = 0; ok && (i = next_step(&run, i)) < plan->step_count; i++) {
        const mux_step *step = &plan->steps[i];
        ok = run_step(&run, step, outputs, error);
        listed += step->op == MUX_STEP_OUTPUT ? outputs[step->index].count : 0;
        ok = ok && is_within_budget(&run, listed, error);
    }
    finish(&run);
    if (ok)
        apply_pick(tree, plan->outline.pick, &outputs[0]);
    return ok;
}

/* With notices, halving the list finds the documents that have no value. */
static bool collect(ex_machine *machine, uint32_t expression, const mux_node *starts, size_t count,
                    mux_item_list *items, mux_buffer *notices, mux_error *error) {
    size_t before = items->items.count, half = count / 2;
    mux_error fault;
    if (mux_ex_collect(machine, expression, starts, count, items, &fault))
        return true;
    items->items.count = before;
    if (!notices || fault.code != MUX_ERROR_VALUE)
        return mux_pass_on(&fault, error);
    if (half)
        return collect(machine, expression, starts, half, items, notices, error) &&
               collect(machine, expression, starts + half, count - half, items, notices, error);
    mux_add_notice(notices, MUX_NOTICE_SKIP, &fault);
    return !notices->failed || mux_fail_memory(error);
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
    bool ok = collect(scratch->expressions, query->plan.outline.result, starts->items, count, items,
                      request->notices, error);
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
