#include "tests/xpath/compiled.h"

#include <criterion/criterion.h>
#include <inttypes.h>

#include "codegen/jit.h"
#include "ir/logic/expressions.h"
#include "runtime/eval/loaded.h"
#include "runtime/fields/rows.h"
#include "runtime/filter/json_rows.h"
#include "runtime/xml/xml.h"
#include "tests/support/interpret.h"

static const mux_binding binding = {{"p", 1}, {"urn:p", 5}};
static const mux_parse_options strict_names = {&binding, 1, .strict_namespaces = true,
                                               .advises_flags = true};
static const mux_parse_options written_names = {.advises_flags = true};
static const mux_parameter parameter = {{"v", 1}, {"1", 1}};
static const mux_parameters parameters = {&parameter, 1};

bool compiled_parse(compiled *query, const char *xpath, bool strict, mux_error *error) {
    *query = (compiled){.selection.logic = mux_logic_new()};
    return mux_parse_xpath(query->selection.logic, mux_str_of(xpath),
                           strict ? &strict_names : &written_names, &query->selection, error);
}

bool compiled_add_field(compiled *query, const char *field, bool strict, mux_error *error) {
    return mux_parse_field(mux_str_of(field), strict ? &strict_names : &written_names,
                           &query->selection, error);
}

void compiled_make_native(compiled *query) {
    mux_error error;
    query->native = mux_jit(&query->selection, &error);
    cr_assert(query->native, "%s", error.message);
}

void compiled_free(compiled *query) {
    mux_query_free(query->native);
    mux_logic_free(query->selection.logic);
}

static mux_plan plan_without_steps(const mux_selection *selection) {
    mux_plan plan = {selection->outline};
    mux_step_sets sets;
    cr_assert(mux_gather_expressions(selection, &plan.outline, &sets, NULL));
    plan.output_count = (uint32_t)(1 + selection->field_output_count + sets.count);
    return plan;
}

/* Rows need a query's outline but none of its code, which would take long to compile. */
static mux_query *query_without_steps(const mux_selection *selection) {
    static mux_kernel_code *const no_kernels[1];
    mux_plan plan = plan_without_steps(selection);
    mux_encoded_plan encoded = {0};
    cr_assert(mux_plan_encode(&plan, &encoded, NULL));
    mux_evaluator evaluator = {MUX_ABI_VERSION,
                               0,
                               (uint32_t)encoded.words.count,
                               (uint32_t)encoded.bytes.size,
                               encoded.words.items,
                               encoded.bytes.data,
                               {no_kernels}};
    mux_error error;
    mux_query *query = mux_query_load(&evaluator, &error);
    cr_assert(query, "%s", error.message);
    mux_encoded_plan_free(&encoded);
    return query;
}

static void write_rows(const mux_selection *selection, const mux_tree *tree,
                       const mux_node_list *outputs, mux_buffer *answer) {
    mux_query *query = query_without_steps(selection);
    mux_arena arena = {0};
    mux_json_shape shape;
    mux_rows *rows = NULL;
    mux_error error;
    if (!mux_json_shape_of(mux_query_columns(query), &arena, &shape) ||
        !mux_rows_start(&rows, query, tree, outputs, parameters, &error))
        cr_assert_fail("%s", error.message);
    const mux_column *some;
    while ((some = mux_rows_next(rows, NULL, &error)) && some->count)
        for (size_t row = 0; row < some->count; row++)
            mux_write_json_value(&shape, some, row, answer);
    if (!some)
        cr_assert_fail("%s", error.message);
    mux_rows_free(rows);
    mux_arena_free(&arena);
    mux_query_free(query);
}

char *compiled_answer(const compiled *query, mux_str xml) {
    const mux_outline *outline = &query->selection.outline;
    size_t count = plan_without_steps(&query->selection).output_count;
    mux_node_list *outputs = calloc(count, sizeof *outputs);
    mux_storage storage = {0};
    mux_eval_memory *scratch = NULL;
    mux_error error;
    if (!mux_xml_load(xml, &(mux_load_options){.view = outline->view}, &storage, &error))
        cr_assert_fail("%s", error.message);
    if (!query->native)
        interpret(&query->selection, &storage.tree, parameters, outputs);
    else if (!mux_evaluate(query->native, &storage.tree, &(mux_request){parameters}, &scratch,
                           outputs, &error))
        cr_assert_fail("%s", error.message);

    mux_buffer answer = {0};
    if (outline->field_count)
        write_rows(&query->selection, &storage.tree, outputs, &answer);
    for (size_t i = 0; !outline->field_count && i < outputs->count; i++)
        mux_buffer_printf(&answer, "%" PRIu64 " ", outputs->items[i]);
    for (size_t i = 0; i < count; i++)
        free(outputs[i].items);
    free(outputs);
    mux_eval_memory_free(scratch);
    mux_storage_free(&storage);
    return (char *)mux_buffer_terminate(&answer);
}
