/* Whole texts, under every instruction set, against the naive parser. */
#include <criterion/criterion.h>
#include <sys/mman.h>
#include <unistd.h>

#include "runtime/json/json.h"
#include "runtime/tree/syntax.h"
#include "tests/json/guides.h"

/* Criterion's own assertions are too slow for the inner loops. */
#define CHECK(condition)                                                                      \
    do {                                                                                      \
        if (!(condition))                                                                     \
            cr_assert_fail("%s in: %.*s", #condition, (int)tree->text.size, tree->text.data); \
    } while (0)

static bool has_value(const mux_tree *tree, uint32_t node, mux_str value) {
    mux_buffer scratch = {0};
    bool same = mux_str_equal(tree->syntax->string_value(tree, node, &scratch), value);
    mux_buffer_free(&scratch);
    return same;
}

/* Returns the node after the value's own, its attribute and its text. */
static uint32_t check_value(const mux_tree *tree, uint32_t node, const json_value *value) {
    CHECK(node < tree->node_count);
    const mux_label *label = mux_tree_label(tree, node);
    CHECK(label->kind == MUX_ELEMENT && label->unnamed == !value->has_key);
    CHECK(mux_str_equal(label->name, mux_buffer_str(&value->key)));
    CHECK(mux_str_equal(label->local, label->name));
    CHECK(mux_tree_start(tree, node) == value->start && mux_tree_end(tree, node) == value->end);
    CHECK(has_value(tree, node, mux_buffer_str(&value->text)));

    const mux_name_test any = {.kinds = MUX_ATTRIBUTE};
    mux_attribute type;
    size_t cursor = 0;
    CHECK(tree->syntax->next_attribute(tree, node, &any, &cursor, NULL, &type));
    CHECK(mux_str_is(type.label.name, "type") && mux_str_is(type.value, value->type));
    CHECK(!tree->syntax->next_attribute(tree, node, &any, &cursor, NULL, &type));

    uint32_t next = node + 1;
    if (tree->view & MUX_ATTRIBUTE) {
        CHECK(mux_tree_label(tree, next)->kind == MUX_ATTRIBUTE);
        CHECK(mux_tree_parent(tree, next) == node && has_value(tree, next, type.value));
        next++;
    }
    if (tree->view & MUX_TEXT && value->text.size) {
        CHECK(mux_tree_label(tree, next)->kind == MUX_TEXT && mux_tree_parent(tree, next) == node);
        CHECK(has_value(tree, next, mux_buffer_str(&value->text)));
        next++;
    }
    return next;
}

static void check_tree(const mux_tree *tree, const json_values *values) {
    uint32_t *nodes = calloc(values->count + 1, sizeof *nodes);
    for (size_t i = 0; i < values->count; i++) {
        size_t parent = values->items[i].parent;
        nodes[i + 1] = check_value(tree, nodes[i], &values->items[i]);
        CHECK(mux_tree_parent(tree, nodes[i]) == (parent == SIZE_MAX ? MUX_NONE : nodes[parent]));
    }
    CHECK(nodes[values->count] == tree->node_count);
    free(nodes);
}

static bool parse_lines(mux_str text, json_values *values) {
    for (size_t from = 0, to; from < text.size; from = to + 1) {
        bool is_blank;
        to = json_line_end(text, from, &is_blank);
        if (!is_blank && !parse_json(text, from, to, values))
            return false;
    }
    return true;
}

static bool agrees(mux_str text, bool lines, mux_view view, mux_storage *storage) {
    json_values values = {0};
    bool valid = lines ? parse_lines(text, &values) : parse_json(text, 0, text.size, &values);
    for (mux_isa isa = 0; isa < MUX_ISA_COUNT && mux_isa_available(isa); isa++) {
        mux_error error = {0};
        bool loaded =
            mux_json_load(text, (mux_json_form){lines ? MUX_JSON_LINES : MUX_JSON_DOCUMENT},
                          &(mux_load_options){view, isa}, storage, &error);
        if (loaded != valid || (!loaded && (error.code != MUX_ERROR_DOCUMENT || !error.column)))
            cr_assert_fail("%s, '%s' on: %.*s", mux_isa_name(isa), error.message, (int)text.size,
                           text.data);
        if (loaded)
            check_tree(&storage->tree, &values);
    }
    json_values_free(&values);
    return valid;
}

Test(json, damaged_texts_at_every_alignment_before_an_unreadable_page) {
    static const mux_view views[] = {MUX_VIEW_BASE, MUX_VIEW_BASE | MUX_ATTRIBUTE,
                                     MUX_VIEW_BASE | MUX_VIEW_CONTENT, MUX_VIEW_ALL};
    size_t room = 1 << 22, page = (size_t)sysconf(_SC_PAGESIZE);
    char *pages =
        mmap(NULL, room + page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    cr_assert(pages != MAP_FAILED && mprotect(pages + room, page, PROT_NONE) == 0);
    mux_storage storage = {0};
    mux_buffer text = {0};
    unsigned rounds = json_rounds(12000), valid = 0;
    for (rng random = {1}; rounds; rounds--) {
        bool lines = rng_chance(&random, 30);
        text.size = 0;
        /* Some texts straddle the first KiB, after which the scanner fetches more tokens. */
        mux_buffer_printf(&text, "%*s", (int)rng_below(&random, 64) + (rounds % 4 ? 0 : 950), "");
        for (uint32_t left = lines ? rng_below(&random, 4) : 1; left; left--) {
            random_json(&random, rng_below(&random, rounds % 50 ? 3 : 5), lines, &text);
            mux_buffer_puts(&text, left > 1 || rng_chance(&random, 20) ? "\n" : "");
        }
        for (uint32_t left = rng_below(&random, 3); left; left--)
            damage_json(&random, &text);
        mux_str placed = {memcpy(pages + room - text.size, text.data, text.size), text.size};
        valid += agrees(placed, lines, RNG_PICK(&random, views), &storage);
    }
    cr_assert(valid > json_rounds(4000) && valid < json_rounds(9000), "%u were valid", valid);
    mux_buffer_free(&text);
    mux_storage_free(&storage);
    munmap(pages, room + page);
}

/* Deep enough to leave the eight levels that are followed without a loop, or all that are counted.
 */
static void wrap_deeply(rng *random, mux_buffer *text) {
    char closers[300];
    size_t depth = rng_below(random, rng_chance(random, 5) ? sizeof closers : 14);
    for (size_t i = 0; i < depth; i++) {
        closers[i] = rng_chance(random, 50) ? '}' : ']';
        mux_buffer_puts(text, closers[i] == '}' ? "{\"b\":[{}],\"a\":" : "[");
    }
    random_json(random, 4, false, text);
    while (depth--)
        mux_buffer_printf(text, "%s%c", closers[depth] == ']' ? ",{\"a\":1}" : "", closers[depth]);
}

Test(json, guessed_and_pruned) {
    mux_storage storage = {0};
    mux_buffer text = {0};
    unsigned valid = 0, rounds = json_rounds(4000);
    for (rng random = {5}; rounds; rounds--) {
        text.size = 0;
        if (rng_chance(&random, 30))
            wrap_deeply(&random, &text);
        random_json_row(&random, rounds % 40 ? 3 : 6, &text);
        if (rng_chance(&random, 40))
            damage_json(&random, &text);
        test_guide guide;
        random_guide(&random, &guide);
        json_values values = {0};
        bool is_valid = parse_guessed_json(mux_buffer_str(&text), &values);
        for (mux_isa isa = 0; isa < MUX_ISA_COUNT && mux_isa_available(isa); isa++) {
            mux_load_options options = {MUX_VIEW_BASE, isa, .pruning = &guide.guide};
            mux_error error = {0};
            bool loaded =
                mux_json_load(mux_buffer_str(&text), (mux_json_form){MUX_JSON_DOCUMENTS, true},
                              &options, &storage, &error);
            if (loaded != is_valid ||
                (loaded ? !is_well_pruned(&storage.tree, &guide.guide, &values) : !error.column))
                cr_assert_fail("%s, '%s' on: %.*s", mux_isa_name(isa), error.message,
                               (int)text.size, text.data);
        }
        valid += is_valid;
        json_values_free(&values);
    }
    cr_assert(valid > json_rounds(2400) && valid < json_rounds(3600), "%u were valid", valid);
    mux_buffer_free(&text);
    mux_storage_free(&storage);
}

Test(json, all_short_words_across_a_chunk_edge) {
    static const char bytes[] = "01-+.eEtrul ";
    const size_t count = sizeof bytes - 1;
    mux_storage storage = {0};
    char text[1030];
    for (size_t choice = 0; choice < count * count * count * count; choice++) {
        size_t start = choice % 2 ? 1 : 1019 + choice / 2 % 6, rest = choice;
        memset(text, ' ', start);
        text[0] = '[';
        for (size_t i = 0; i < 4; i++, rest /= count)
            text[start + i] = bytes[rest % count];
        text[start + 4] = ']';
        agrees((mux_str){text, start + 5}, false, MUX_VIEW_BASE, &storage);
    }
    mux_storage_free(&storage);
}

Test(json, byte_sequences_across_a_block_edge) {
    static const unsigned char edges[] = {'"',  '\\', 'a',  0x80, 0x8F, 0x90, 0x9F, 0xA0, 0xBF,
                                          0xC1, 0xC2, 0xE0, 0xED, 0xEF, 0xF0, 0xF4, 0xF5};
    const size_t count = sizeof edges;
    mux_storage storage = {0};
    char text[72];
    for (size_t at = 60; at <= 64; at++)
        for (size_t choice = 0; choice < count * count * count * 2; choice++) {
            memset(text, 'a', sizeof text);
            text[0] = text[sizeof text - 1] = '"';
            size_t rest = choice;
            for (size_t i = 0; i < 3; i++, rest /= count)
                text[at + i] = (char)edges[rest % count];
            text[at + 3] = (char)(rest ? 0x80 : 'n');
            agrees((mux_str){text, sizeof text}, false, MUX_VIEW_BASE, &storage);
        }
    mux_storage_free(&storage);
}

Test(json, more_keys_than_the_scanner_remembers) {
    mux_buffer text = {0};
    for (unsigned i = 0; i < 140000; i++)
        mux_buffer_printf(&text, "%c\"key %u\":%u", i ? ',' : '{', i % 70000, i);
    mux_buffer_put(&text, '}');
    mux_storage storage = {0};
    cr_assert(agrees(mux_buffer_str(&text), false, MUX_VIEW_BASE, &storage));
    mux_storage_free(&storage);
    mux_buffer_free(&text);
}

Test(json, a_million_levels) {
    enum {
        DEPTH = 1000000
    };
    char *text = malloc(2 * DEPTH);
    memset(text, '[', DEPTH);
    memset(text + DEPTH, ']', DEPTH);
    const mux_load_options options = {.view = MUX_VIEW_BASE};
    mux_storage storage = {0};
    mux_error error;
    cr_assert(mux_json_load((mux_str){text, 2 * DEPTH}, (mux_json_form){MUX_JSON_DOCUMENT},
                            &options, &storage, &error));
    cr_assert_eq(mux_tree_parent(&storage.tree, DEPTH - 1), DEPTH - 2);
    cr_assert(!mux_json_load((mux_str){text, 2 * DEPTH - 1}, (mux_json_form){MUX_JSON_DOCUMENT},
                             &options, &storage, &error));
    cr_assert_eq(error.column, 2 * DEPTH);
    mux_storage_free(&storage);
    free(text);
}
