/* Loads an evaluator: checks its version, reads its plan and picks its variant. */
#include <inttypes.h>

#include "runtime/eval/relevance.h"
#include "runtime/rules/describe.h"

static bool pick_variant(const mux_evaluator *evaluator, mux_query *query, mux_error *error) {
    mux_isa best;
    if (!mux_isa_for_evaluating(&best, error))
        return false;
    /* The best that was built; else the only one, as after --cpu native, if it can run at all. */
    query->isa = best;
    while (query->isa > MUX_ISA_PORTABLE && !evaluator->variants[query->isa])
        query->isa--;
    while (query->isa < MUX_ISA_AVX512 && !evaluator->variants[query->isa])
        query->isa++;
    if (!evaluator->variants[query->isa] || !mux_isa_available(query->isa))
        return mux_fail(error, MUX_ERROR_VERSION,
                        "the evaluator was built for %s alone, which this CPU cannot run; "
                        "compile it without --cpu native",
                        mux_isa_name(query->isa));
    query->kernels = mux_arena_copy(&query->arena, evaluator->variants[query->isa],
                                    evaluator->kernel_count, sizeof *query->kernels);
    return query->kernels || mux_fail_memory(error);
}

static bool note_parameters(mux_query *query, const mux_value_test *test) {
    for (size_t i = 0;
         !mux_is_context_test(*test) && !mux_expression_of_test(*test) && i < test->count; i++) {
        mux_str name = test->terms[i].text;
        if (test->terms[i].op == MUX_TERM_PARAMETER &&
            mux_intern_add(&query->parameters, name.data, name.size) == MUX_NONE)
            return false;
    }
    return true;
}

static bool prepare_tests(mux_query *query, mux_error *error) {
    const mux_plan *plan = &query->plan;
    query->testers = MUX_NEW(&query->arena, mux_tester *, plan->value_count);
    query->name_hashes = MUX_NEW(&query->arena, uint8_t, plan->name_count);
    bool ok = query->testers && query->name_hashes;
    for (size_t i = 0; ok && i < plan->name_count; i++)
        query->name_hashes[i] = mux_name_hash(plan->names[i].name);
    for (size_t i = 0; ok && i < plan->value_count; i++) {
        query->testers[i] = mux_tester_for_filtering(&plan->values[i], error);
        if (!query->testers[i])
            return false;
        ok = note_parameters(query, &plan->values[i]);
    }
    for (size_t i = 0; ok && i < plan->outline.expression_count; i++) {
        const mux_expression *leaf = &plan->outline.expressions[i];
        ok = leaf->op != MUX_TERM_PARAMETER ||
             mux_intern_add(&query->parameters, leaf->text.data, leaf->text.size) != MUX_NONE;
    }
    return ok || mux_fail_memory(error);
}

static bool prepare_path(mux_query *query, const mux_field_path *path, mux_error *error) {
    mux_tester *tester = NULL;
    if (!MUX_RESERVE(query->path_testers, 1) || !note_parameters(query, &path->value))
        return mux_fail_memory(error);
    if (path->value.count && !mux_path_attributes(path) &&
        !(tester = mux_tester_new(&path->value, error)))
        return false;
    query->path_testers.items[query->path_testers.count++] = tester;
    return true;
}

static const mux_column *keep_column(mux_arena *arena, mux_column column) {
    return mux_arena_copy(arena, &column, 1, sizeof column);
}

/* An object with the fields in `parent`, whose columns are made already. */
static mux_column object_of(mux_query *query, uint32_t parent) {
    const mux_outline *outline = &query->plan.outline;
    size_t count = 0;
    for (size_t i = parent; i < outline->field_count; i++)
        count += outline->fields[i].parent == parent;
    const mux_column **children = MUX_NEW(&query->arena, const mux_column *, count),
                     **next = children;
    for (size_t i = parent; children && i < outline->field_count; i++)
        if (outline->fields[i].parent == parent)
            *next++ = query->field_columns[i];
    return (mux_column){
        .name = "", .type = MUX_COLUMN_OBJECT, .children = children, .child_count = count};
}

static const mux_column *column_of(mux_query *query, uint32_t number) {
    const mux_field *field = &query->plan.outline.fields[number];
    mux_column values = field->is_array ? object_of(query, number + 1) : (mux_column){0};
    if (!values.child_count)
        values = (mux_column){.name = "", .type = field->type};
    const mux_column *items = keep_column(&query->arena, values);
    if (field->is_array)
        values = (mux_column){.type = MUX_COLUMN_LIST,
                              .children = mux_arena_copy(&query->arena, &items, 1, sizeof items),
                              .child_count = 1};
    values.name = mux_arena_str(&query->arena, field->name).data;
    return keep_column(&query->arena, values);
}

static bool prepare_fields(mux_query *query, mux_error *error) {
    const mux_outline *outline = &query->plan.outline;
    query->field_columns = MUX_NEW(&query->arena, const mux_column *, outline->field_count);
    if (!query->field_columns)
        return mux_fail_memory(error);
    for (size_t i = outline->field_count; i--;)
        query->field_columns[i] = column_of(query, (uint32_t)i);
    query->columns = object_of(query, 0);
    for (size_t i = 0; i < outline->field_count; i++)
        for (size_t path = 0; path < outline->fields[i].path_count; path++)
            if (!prepare_path(query, &outline->fields[i].paths[path], error))
                return false;
    return !query->arena.failed || mux_fail_memory(error);
}

static bool prepare_rules(mux_query *query, mux_error *error) {
    query->rules = mux_describe_rules(&query->plan.outline, &query->arena);
    query->rule_outputs = mux_list_rule_outputs(&query->plan.outline, &query->arena);
    return (!query->arena.failed &&
            (!query->plan.outline.rule_count || mux_study_relevance(query))) ||
           mux_fail_memory(error);
}

mux_query *mux_query_load(const mux_evaluator *evaluator, mux_error *error) {
    if (!evaluator) {
        mux_fail(error, MUX_ERROR_ARGUMENT, "the evaluator is NULL");
        return NULL;
    }
    if (evaluator->abi_version < 1 || evaluator->abi_version > MUX_ABI_VERSION) {
        mux_fail(error, MUX_ERROR_VERSION,
                 "the evaluator has ABI version %" PRIu32 " and this runtime reads up to %d; "
                 "link a newer runtime, or compile the query again",
                 evaluator->abi_version, MUX_ABI_VERSION);
        return NULL;
    }
    mux_query *query = calloc(1, sizeof *query);
    if (!query) {
        mux_fail_memory(error);
        return NULL;
    }
    mux_str bytes = {evaluator->bytes, evaluator->plan_bytes};
    if (mux_plan_decode(evaluator->abi_version, evaluator->words, evaluator->plan_words, bytes,
                        &query->arena, &query->plan, error) &&
        mux_plan_verify(&query->plan, evaluator->kernel_count, error) &&
        pick_variant(evaluator, query, error) && prepare_tests(query, error) &&
        prepare_fields(query, error) && prepare_rules(query, error))
        return query;
    mux_query_free(query);
    return NULL;
}

void mux_query_free(mux_query *query) {
    if (!query)
        return;
    for (size_t i = 0; query->testers && i < query->plan.value_count; i++)
        mux_tester_free(query->testers[i]);
    for (size_t i = 0; i < query->path_testers.count; i++)
        mux_tester_free(query->path_testers.items[i]);
    free(query->path_testers.items);
    if (query->code)
        query->free_code(query->code);
    mux_relevance_free(query->relevance);
    mux_intern_free(&query->parameters);
    mux_arena_free(&query->arena);
    free(query);
}

const mux_outline *mux_query_outline(const mux_query *query) {
    return &query->plan.outline;
}

mux_isa mux_query_isa(const mux_query *query) {
    return query->isa;
}

size_t mux_query_output_count(const mux_query *query) {
    return query->plan.output_count;
}

const char *mux_query_parameter(const mux_query *query, size_t index) {
    return query && index < query->parameters.keys.count ? query->parameters.keys.items[index].data
                                                         : NULL;
}

const mux_column *mux_query_columns(const mux_query *query) {
    return query ? &query->columns : NULL;
}

mux_shape mux_query_shape(const mux_query *query) {
    return query ? query->plan.outline.shape : MUX_SHAPE_NODES;
}

const mux_rule *mux_query_rule(const mux_query *query, size_t number) {
    return query && number < query->plan.outline.rule_count ? &query->rules[number] : NULL;
}
