/* The scanner in every variant against libxml2; and reading in small pieces against reading in one,
 * for documents in a row, recovery and HTML too. */
#include "runtime/pipeline/read.h"
#include "runtime/stream/locator.h"
#include "runtime/tree/syntax.h"
#include "tests/fuzz/fuzzer.h"
#include "tests/xml/compare.h"

/* What a reading gives: each element named `a` with its place, and the verdict. */
typedef struct transcript {
    mux_buffer elements;
    bool has_failed, checks_form;
} transcript;

static void require_well_formed(mux_str element) {
    mux_storage storage = {0};
    require(mux_xml_load(element, &(mux_load_options){MUX_VIEW_BASE, .is_lenient = true}, &storage,
                         NULL),
            "a recovered element is not well formed");
    mux_storage_free(&storage);
}

static void describe(transcript *out, mux_locator *locator, uint32_t node) {
    const mux_tree *tree = locator->tree;
    mux_write_cursor cursor = {0};
    mux_buffer scratch = {0};
    mux_str path;
    require(mux_locate_path(locator, node, &path), "no path");
    mux_buffer_append(&out->elements, path.data, path.size);
    mux_str value = tree->syntax->string_value(tree, node, &scratch);
    mux_buffer_append(&out->elements, value.data, value.size);
    size_t start = out->elements.size;
    tree->syntax->write(tree, node, &cursor, &out->elements);
    if (out->checks_form)
        require_well_formed((mux_str){out->elements.data + start, out->elements.size - start});
    mux_attribute found;
    for (size_t at = 0; tree->syntax->next_attribute(
             tree, node, &(mux_name_test){.kinds = MUX_ATTRIBUTE}, &at, &scratch, &found);)
        mux_buffer_append(&out->elements, found.label.uri.data, found.label.uri.size);
    mux_buffer_free(&cursor.memory);
    mux_buffer_free(&scratch);
}

static bool process(void *out, unsigned worker, unsigned slot, const mux_tree_batch *batch,
                    mux_error *error) {
    (void)worker, (void)slot, (void)error;
    mux_locator locator = {0};
    mux_locator_start(&locator, batch);
    for (uint32_t node = 0; node < batch->tree->node_count; node++) {
        const mux_label *label = mux_tree_label(batch->tree, node);
        if (label->kind == MUX_ELEMENT && mux_str_is(label->name, "a"))
            describe(out, &locator, node);
    }
    mux_locator_free(&locator);
    return true;
}

static mux_next commit(void *out, unsigned worker, unsigned slot, const mux_tree_batch *batch) {
    (void)out, (void)worker, (void)slot, (void)batch;
    return MUX_NEXT_GO_ON;
}

static void report(void *out, size_t input, const mux_error *error) {
    (void)input;
    ((transcript *)out)->has_failed |= error->code != MUX_OK;
}

static size_t hold_nothing(void *out, unsigned worker, unsigned slot) {
    (void)out, (void)worker, (void)slot;
    return 0;
}

static transcript read_with(mux_str bytes, mux_read_options options, size_t piece_size) {
    transcript out = {.checks_form = options.load.recovers && options.format == MUX_FORMAT_XML};
    options.piece_size = piece_size;
    mux_consumer consumer = {&out, process, commit, report, .held = hold_nothing};
    mux_read_inputs(&(mux_origin){.bytes = bytes}, 1, &options, &consumer);
    return out;
}

static void compare_pieces(mux_str bytes, mux_view view) {
    static const mux_str name = {"a", 1};
    static const mux_guide_state states[] = {{MUX_NEED_NODE, false}, {MUX_NEED_NODE, true}};
    static const uint32_t next[] = {1, 0, 1, 1};
    static const mux_guide guide = {
        &name, 1, states, MUX_COUNT_OF(states), next, MUX_COUNT_OF(next)};
    static const mux_read_options modes[] = {
        {.cutting = &guide},
        {.records = "a"},
        {.load.recovers = true, .format = MUX_FORMAT_XML, .cutting = &guide},
        {.load.recovers = true, .format = MUX_FORMAT_XML, .records = "a"},
        {.format = MUX_FORMAT_HTML}};
    mux_read_options options = modes[bytes.size / 4 % MUX_COUNT_OF(modes)];
    options.load.view = view;
    options.wants_places = true;
    transcript whole = read_with(bytes, options, bytes.size + 1);
    transcript cut = read_with(bytes, options, 1 + (unsigned char)bytes.data[bytes.size / 2] % 64);
    require(whole.has_failed == cut.has_failed, "the verdict depends on the cuts");
    require(whole.has_failed ||
                mux_str_equal(mux_buffer_str(&whole.elements), mux_buffer_str(&cut.elements)),
            "the elements depend on the cuts");
    mux_buffer_free(&whole.elements);
    mux_buffer_free(&cut.elements);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static comparison run;
    if (run.storage.builder.labels.count > 1000)
        comparison_free(&run);
    run.options.view =
        MUX_VIEW_BASE | (size & 1 ? MUX_ATTRIBUTE : 0) | (size & 2 ? MUX_VIEW_CONTENT : 0);
    mux_str bytes = {(const char *)data, size};
    const char *complaint = compare_loaders(&run, bytes);
    require(!complaint, complaint);
    if (size)
        compare_pieces(bytes, run.options.view);
    return 0;
}
