/* The JSON scanner in every variant against the naive parser. */
#include "runtime/json/json.h"
#include "runtime/tree/syntax.h"
#include "tests/fuzz/fuzzer.h"
#include "tests/json/naive.h"

static void compare(const mux_tree *tree, const json_values *values) {
    mux_buffer scratch = {0};
    require(tree->node_count == values->count, "the number of values differs");
    for (uint32_t node = 0; node < tree->node_count; node++) {
        const json_value *value = &values->items[node];
        require(mux_tree_parent(tree, node) == (uint32_t)value->parent &&
                    mux_tree_start(tree, node) == value->start &&
                    mux_tree_end(tree, node) == value->end &&
                    mux_str_equal(mux_tree_label(tree, node)->name, mux_buffer_str(&value->key)) &&
                    mux_str_equal(tree->syntax->string_value(tree, node, &scratch),
                                  mux_buffer_str(&value->text)),
                "a value differs");
    }
    mux_buffer_free(&scratch);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    mux_str text = {(const char *)data, size};
    json_values values = {0};
    mux_storage storage = {0};
    mux_error error;
    bool is_json = parse_json(text, 0, size, &values);
    for (mux_isa isa = 0; isa < MUX_ISA_COUNT && mux_isa_available(isa); isa++) {
        mux_load_options options = {MUX_VIEW_BASE, .isa = isa};
        require(mux_json_load(text, (mux_json_form){MUX_JSON_DOCUMENT}, &options, &storage,
                              &error) == is_json,
                "the verdict differs");
        if (is_json)
            compare(&storage.tree, &values);
        options.view = MUX_VIEW_ALL;
        require(mux_json_load(text, (mux_json_form){MUX_JSON_LINES}, &options, &storage, &error) ||
                    error.line,
                "a bad line has no position");
    }
    mux_storage_free(&storage);
    json_values_free(&values);
    return 0;
}
