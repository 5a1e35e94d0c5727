/* The JSON scanner in every variant against the naive parser, and the readers in every mode. */
#include "runtime/json/json.h"
#include "runtime/pipeline/read.h"
#include "runtime/tree/syntax.h"
#include "tests/fuzz/fuzzer.h"
#include "tests/json/guides.h"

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

static void load_strictly(mux_str text, mux_isa isa, mux_storage *storage) {
    json_values values = {0};
    mux_error error;
    mux_load_options options = {MUX_VIEW_BASE, .isa = isa};
    bool is_json = parse_json(text, 0, text.size, &values);
    require(mux_json_load(text, (mux_json_form){MUX_JSON_DOCUMENT}, &options, storage, &error) ==
                is_json,
            "the verdict differs");
    if (is_json)
        compare(&storage->tree, &values);
    options.view = MUX_VIEW_ALL;
    require(mux_json_load(text, (mux_json_form){MUX_JSON_LINES}, &options, storage, &error) ||
                error.line,
            "a bad line has no position");
    json_values_free(&values);
}

/* Returns the verdict. */
static bool load_guessed(mux_str text, mux_isa isa, const mux_guide *guide, mux_storage *storage) {
    json_values values = {0};
    mux_error error;
    mux_load_options options = {MUX_VIEW_BASE, .isa = isa, .pruning = guide};
    bool is_json = parse_guessed_json(text, &values);
    for (mux_json_text_shape shape = MUX_JSON_DOCUMENTS; shape <= MUX_JSON_LINES; shape++) {
        mux_json_form form = {shape, true};
        options.recovers = false;
        require(mux_json_load(text, form, &options, storage, &error) == is_json,
                "the guessed verdict differs");
        require(is_json ? is_well_pruned(&storage->tree, guide, &values) : error.line != 0,
                "the pruned tree differs, or a fault has no position");
        options.recovers = true;
        require(mux_json_load(text, form, &options, storage, &error) || (!is_json && error.line),
                "recovery fails without reason");
    }
    json_values_free(&values);
    return is_json;
}

static bool process(void *context, unsigned worker, unsigned slot, const mux_tree_batch *batch,
                    mux_error *error) {
    (void)context, (void)worker, (void)slot, (void)batch, (void)error;
    return true;
}

static size_t held(void *context, unsigned worker, unsigned slot) {
    (void)context, (void)worker, (void)slot;
    return 0;
}

static mux_next commit(void *context, unsigned worker, unsigned slot, const mux_tree_batch *batch) {
    (void)context, (void)worker, (void)slot, (void)batch;
    return MUX_NEXT_GO_ON;
}

static void report(void *context, size_t input, const mux_error *error) {
    (void)input;
    require(error->code != MUX_ERROR_INTERNAL, error->message);
    *(bool *)context |= error->code != MUX_ERROR_ARGUMENT;
}

/* Good input gives no message, and bad input is never read in silence. */
static void read_in_pieces(mux_str text, bool is_json, const mux_guide *guide, rng *random) {
    static const char *const pointers[] = {NULL, NULL, "", "/a", "/0"};
    mux_read_options options = {.load = {rng_chance(random, 50) ? MUX_VIEW_ALL : MUX_VIEW_BASE,
                                         .recovers = rng_chance(random, 60)},
                                .records = RNG_PICK(random, pointers),
                                .wants_places = rng_chance(random, 50),
                                .keep_going = rng_chance(random, 20),
                                .shares_ancestors = rng_chance(random, 70),
                                .piece_size = 1 + rng_below(random, 200)};
    options.cutting = options.records ? NULL : guide;
    options.load.pruning = options.wants_places ? NULL : guide;
    bool has_told = false;
    mux_read_inputs(&(mux_origin){.bytes = text}, 1, &options,
                    &(mux_consumer){&has_told, process, commit, report, held});
    require(has_told != is_json, "the reader's verdict differs");
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    mux_str text = {(const char *)data, size};
    mux_storage storage = {0};
    rng random = {size ? size * 256 + data[size / 2] : 1};
    test_guide guide;
    random_guide(&random, &guide);
    bool is_json = false;
    for (mux_isa isa = 0; isa < MUX_ISA_COUNT && mux_isa_available(isa); isa++) {
        load_strictly(text, isa, &storage);
        is_json = load_guessed(text, isa, &guide.guide, &storage);
    }
    mux_storage_free(&storage);
    if (size > 4 && !memchr(data, 0, 4) && strchr("[{", data[0])) /* no other format or encoding */
        read_in_pieces(text, is_json, &guide.guide, &random);
    return 0;
}
