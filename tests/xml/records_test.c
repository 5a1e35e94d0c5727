/* Streaming must give the records that the whole tree has, however the bytes are cut. */
#include <criterion/criterion.h>
#include <unistd.h>

#include "runtime/stream/locator.h"
#include "runtime/support/utf8.h"
#include "tests/support/reading.h"
#include "tests/xml/compare.h"
#include "tests/xml/documents.h"

#define ENTITIES                                                                             \
    "<!DOCTYPE top [<!ENTITY e 'e<r k=\"&#38;amp;\">\n</r><b><r/></b>'><!ATTLIST b d CDATA " \
    "'dv'>]>"

static bool is_named(const mux_tree *tree, uint32_t node, mux_str name) {
    const mux_label *label = mux_tree_label(tree, node);
    return label->kind == MUX_ELEMENT && mux_str_equal(label->name, name);
}

static void describe_way(const mux_tree *tree, uint32_t node, bool is_ancestor, mux_buffer *path,
                         mux_buffer *ancestors) {
    uint32_t parent = mux_tree_parent(tree, node), ordinal = 0;
    if (parent == MUX_NONE)
        return;
    describe_way(tree, parent, true, path, ancestors);
    mux_str name = mux_tree_label(tree, node)->name;
    for (uint32_t other = parent + 1; other <= node; other++)
        ordinal += mux_tree_parent(tree, other) == parent && is_named(tree, other, name);
    mux_buffer_printf(path, "/%.*s[%u]", MUX_STR_ARG(name), ordinal);
    if (!is_ancestor)
        return;
    mux_buffer_printf(ancestors, "/%.*s", MUX_STR_ARG(name));
    const mux_name_test any = {.kinds = MUX_ATTRIBUTE};
    mux_buffer scratch = {0};
    mux_attribute found;
    for (size_t at = 0; tree->syntax->next_attribute(tree, node, &any, &at, &scratch, &found);)
        mux_buffer_printf(ancestors, "@%.*s", MUX_STR_ARG(found.value));
    mux_buffer_free(&scratch);
}

/* In the form of `reading`, for the records that start in [first, limit) of the tree's text. */
static void describe_records(const mux_tree *tree, bool with_places, size_t first, size_t limit,
                             mux_buffer *out) {
    size_t record_end = 0;
    for (uint32_t node = 1; node < tree->node_count; node++) {
        size_t start = mux_tree_start(tree, node);
        if (start < record_end || !is_named(tree, node, mux_str_of("r")))
            continue;
        record_end = mux_tree_end(tree, node);
        if (start < first || start >= limit)
            continue;
        mux_buffer path = {0}, ancestors = {0};
        mux_write_cursor cursor = {0};
        describe_way(tree, node, false, &path, &ancestors);
        mux_buffer_puts(out, "0:");
        if (with_places)
            mux_buffer_printf(out, "%d %u %.*s %s",
                              (int)tree->syntax->line(tree, node, &(mux_line_cursor){0}), node - 1,
                              MUX_STR_ARG(mux_buffer_str(&path)), mux_buffer_terminate(&ancestors));
        mux_buffer_put(out, ' ');
        tree->syntax->write(tree, node, &cursor, out);
        mux_buffer_put(out, '\n');
        mux_buffer_free(&path);
        mux_buffer_free(&ancestors);
        mux_buffer_free(&cursor.memory);
    }
}

typedef struct trial {
    rng random;
    mux_buffer text, expected;
    mux_storage whole;
    reading run;
} trial;

static trial trial_for(uint64_t seed) {
    static const uint32_t piece_sizes[] = {8, 100, 1000, 5000};
    trial test = {.random = {seed}};
    rng *random = &test.random;
    static const char *const dtds[][2] = {{ENTITIES, "&e;"},
                                          {"<!DOCTYPE top [<!-- <r> -->]>", ""},
                                          {"", ""},
                                          {PLAIN_ENTITIES, PLAIN_REFERENCES},
                                          {"", ""}};
    const char *const *dtd = dtds[seed % MUX_COUNT_OF(dtds)];
    random_document(random, 200 + rng_below(random, 4000), dtd[0], dtd[1], &test.text);
    if (seed % 3 == 0)
        save_as_code_page(&test.text);
    test.run.options =
        (mux_read_options){.load = {.view = random_view(random), .without_scanner = seed % 10 == 2},
                           .format = MUX_FORMAT_XML,
                           .records = "r",
                           .wants_places = rng_chance(random, 70),
                           .shares_ancestors = seed % 4 != 3,
                           .threads = 1 + rng_below(random, 3),
                           .piece_size = 1 + rng_below(random, RNG_PICK(random, piece_sizes))};
    cr_assert(mux_isa_for_scanning(&test.run.options.load.isa, NULL));
    return test;
}

static bool load_whole(trial *test, mux_error *error) {
    return mux_xml_load(mux_buffer_str(&test->text), &(mux_load_options){.view = MUX_VIEW_BASE},
                        &test->whole, error);
}

static void expect_records(trial *test, uint64_t seed, size_t limit) {
    test->expected.size = 0;
    describe_records(&test->whole.tree, test->run.options.wants_places, 0, limit, &test->expected);
    cr_assert_str_eq(test->run.trees.data, mux_buffer_terminate(&test->expected),
                     "seed %d gives\n%s\nin place of\n%s", (int)seed, test->run.trees.data,
                     test->expected.data);
}

static void trial_free(trial *test) {
    mux_buffer_free(&test->text);
    mux_buffer_free(&test->expected);
    mux_storage_free(&test->whole);
    reading_free(&test->run);
}

static bool stream(trial *test) {
    mux_str text = mux_buffer_str(&test->text);
    return rng_chance(&test->random, 25)
               ? read_as_pipe(&test->run, text, 20 + rng_below(&test->random, 500))
               : read_as_file(&test->run, text);
}

Test(records, agree_with_the_whole_tree, .timeout = 500) {
    for (uint64_t seed = 0; seed < seed_count(300); seed++) {
        trial test = trial_for(seed);
        cr_assert(load_whole(&test, NULL));
        cr_assert(stream(&test), "seed %d: %s", (int)seed, test.run.reports.data);
        expect_records(&test, seed, SIZE_MAX);
        trial_free(&test);
    }
}

/* In the tree's text, where a character of a code page has grown. */
static size_t end_of_split(const trial *test) {
    size_t stored = test->text.size * test->run.options.split / test->run.options.splits, end = 0;
    mux_str text = test->whole.tree.text;
    if (text.data == test->text.data)
        return stored;
    for (uint32_t character; stored--;)
        end += mux_decode_character(text, end, &character);
    return end;
}

Test(records, splits_add_up, .timeout = 500) {
    for (uint64_t seed = 0; seed < seed_count(120); seed++) {
        trial test = trial_for(seed);
        mux_read_options *options = &test.run.options;
        memory_file file = memory_file_of(mux_buffer_str(&test.text));
        cr_assert(load_whole(&test, NULL));
        options->splits = 1 + rng_below(&test.random, seed % 8 ? 6 : 60);
        options->piece_size += 30;
        mux_buffer plan = {0};
        mux_read_options planning = *options;
        planning.wants_places = false;
        cr_assert(mux_plan_splits(&(mux_origin){.path = file.path}, &planning, NULL, &plan,
                                  &(bool){0}, NULL) &&
                  mux_buffer_terminate(&plan));
        char *tokens = plan.data;
        bool is_plain = strcmp(test.whole.loader, "scanner") == 0 && !options->load.without_scanner;
        for (options->split = 1; options->split <= options->splits; options->split++) {
            const char *token = strsep(&tokens, "\n");
            options->resume = rng_chance(&test.random, 50) ? token : NULL;
            cr_assert(read_paths(&test.run, (const char *[]){file.path}, 1), "seed %d: %s",
                      (int)seed, test.run.reports.data);
            if (is_plain || options->split == options->splits)
                expect_records(&test, seed, is_plain ? end_of_split(&test) : SIZE_MAX);
        }
        close(file.descriptor);
        mux_buffer_free(&plan);
        trial_free(&test);
    }
}

Test(records, faults_anywhere_are_found_on_their_line, .timeout = 500) {
    for (uint64_t seed = 0; seed < seed_count(400); seed++) {
        trial test = trial_for(seed);
        if (seed % 7)
            mutate_document(&test.random, &test.text);
        else
            test.text.size = rng_below(&test.random, (uint32_t)test.text.size);
        mux_error error;
        bool is_well_formed = load_whole(&test, &error);
        cr_assert(stream(&test) == is_well_formed, "seed %d: %s", (int)seed, test.run.reports.data);
        if (is_well_formed) {
            expect_records(&test, seed, SIZE_MAX);
        } else {
            mux_buffer_printf(&test.expected, "0:%d:", (int)error.line);
            cr_assert(strncmp(test.run.reports.data, test.expected.data, test.expected.size) == 0,
                      "seed %d: %s is not %d: %s", (int)seed, test.run.reports.data,
                      (int)error.line, error.message);
            /* The records before the fault do not depend on the cuts. */
            reading once = {.options = test.run.options};
            once.options.piece_size = 0;
            cr_assert(!read_as_file(&once, mux_buffer_str(&test.text)));
            cr_assert_str_eq(once.trees.data, test.run.trees.data, "seed %d", (int)seed);
            reading_free(&once);
        }
        trial_free(&test);
    }
}

Test(records, some_split_finds_each_fault, .timeout = 500) {
    for (uint64_t seed = 0; seed < seed_count(150); seed++) {
        trial test = trial_for(seed);
        mux_read_options *options = &test.run.options;
        mutate_document(&test.random, &test.text);
        options->piece_size += 100;
        options->splits = 2 + rng_below(&test.random, 5);
        bool all_pass = true;
        for (options->split = 1; options->split <= options->splits; options->split++)
            all_pass &= read_as_file(&test.run, mux_buffer_str(&test.text));
        cr_assert(all_pass == load_whole(&test, NULL), "seed %d", (int)seed);
        trial_free(&test);
    }
}

Test(records, deep_ancestors_are_flushed_in_parts) {
    mux_buffer text = {0};
    const char *const parts[] = {"<a>", "<r/>", "</a>"};
    for (int i = 0; i < 3000; i++)
        mux_buffer_puts(&text, parts[i / 1000]);
    for (size_t stop_after = 0; stop_after < 2; stop_after++) {
        reading run = {.options = {.records = "r", .threads = 2},
                       .stop_after = stop_after,
                       .then = MUX_NEXT_STOP};
        cr_assert(read_as_file(&run, mux_buffer_str(&text)));
        size_t records = run.trees.size / strlen("0: <r/>\n");
        cr_expect(stop_after ? run.batches == 1 && records < 500
                             : run.batches > 2 && records == 1000);
        reading_free(&run);
    }
    mux_buffer_free(&text);
}

/* A consumer that holds every element of its batches, in random order, against the whole tree. */
typedef struct surveyor {
    const mux_tree *whole; /* NULL to count only */
    rng random;
    size_t nodes, record_elements;
} surveyor;

static void check_place(const surveyor *self, mux_locator *locator, uint32_t node) {
    const mux_tree *tree = locator->tree;
    int64_t index;
    mux_str path;
    cr_assert(mux_locate_index(locator, node, &index) && mux_locate_path(locator, node, &path));
    cr_assert(index >= 0 && index + 1 < self->whole->node_count);
    mux_buffer expected = {0}, ancestors = {0};
    describe_way(self->whole, (uint32_t)index + 1, false, &expected, &ancestors);
    cr_assert(mux_str_equal(path, mux_buffer_str(&expected)), "%.*s", MUX_STR_ARG(path));
    mux_buffer same_path = {0}, same_ancestors = {0};
    describe_way(tree, node, false, &same_path, &same_ancestors);
    cr_assert(mux_str_equal(mux_buffer_str(&ancestors), mux_buffer_str(&same_ancestors)));
    mux_buffer_free(&expected);
    mux_buffer_free(&ancestors);
    mux_buffer_free(&same_path);
    mux_buffer_free(&same_ancestors);
}

static bool survey(void *context, unsigned worker, unsigned slot, const mux_tree_batch *batch,
                   mux_error *error) {
    (void)worker, (void)slot, (void)error;
    surveyor *self = context;
    MUX_ARRAY(mux_node) elements = {0};
    for (uint32_t node = 0; node < batch->tree->node_count; node++)
        if (mux_tree_label(batch->tree, node)->kind == MUX_ELEMENT && !MUX_PUSH(elements, node))
            abort();
    mux_locator locator = {0};
    mux_locator_start(&locator, batch);
    for (size_t i = 0; self->whole && i < 2 * elements.count; i++)
        check_place(self, &locator,
                    (uint32_t)elements.items[rng_below(&self->random, (uint32_t)elements.count)]);
    mux_keep_within_records(batch, elements.items, &elements.count);
    self->nodes += batch->tree->node_count;
    self->record_elements += elements.count;
    mux_locator_free(&locator);
    free(elements.items);
    return true;
}

static mux_next go_on(void *context, unsigned worker, unsigned slot, const mux_tree_batch *batch) {
    (void)context, (void)worker, (void)slot, (void)batch;
    return MUX_NEXT_GO_ON;
}

static void allow_no_report(void *context, size_t input, const mux_error *error) {
    (void)context, (void)input;
    cr_assert_fail("%s", error->message);
}

static size_t hold_nothing(void *context, unsigned worker, unsigned slot) {
    (void)context, (void)worker, (void)slot;
    return 0;
}

static void survey_text(surveyor *self, mux_str text, mux_read_options options) {
    memory_file file = memory_file_of(text);
    options.threads = 1;
    options.wants_places = true;
    options.load.view |= MUX_VIEW_BASE;
    mux_consumer consumer = {.context = self,
                             .process = survey,
                             .commit = go_on,
                             .report = allow_no_report,
                             .held = hold_nothing};
    cr_assert(mux_read_inputs(&(mux_origin){.path = file.path}, 1, &options, &consumer));
    close(file.descriptor);
}

static size_t count_record_elements(const mux_tree *whole) {
    size_t count = 0, record_end = 0;
    for (uint32_t node = 1; node < whole->node_count; node++) {
        if (mux_tree_start(whole, node) >= record_end && is_named(whole, node, mux_str_of("r")))
            record_end = mux_tree_end(whole, node);
        count += mux_tree_start(whole, node) < record_end;
    }
    return count;
}

Test(records, nodes_and_ancestors_are_located_in_any_order, .timeout = 500) {
    for (uint64_t seed = 0; seed < seed_count(150); seed++) {
        trial test = trial_for(seed);
        cr_assert(load_whole(&test, NULL));
        surveyor found = {&test.whole.tree, {seed}};
        test.run.options.shares_ancestors = rng_chance(&test.random, 70);
        survey_text(&found, mux_buffer_str(&test.text), test.run.options);
        cr_assert_eq(found.record_elements, count_record_elements(&test.whole.tree), "seed %d",
                     (int)seed);
        trial_free(&test);
    }
}

Test(records, shared_ancestors_keep_the_nodes_linear) {
    const size_t depth = 100000;
    mux_buffer text = {0};
    for (size_t i = 0; i < 2 * depth; i++)
        mux_buffer_puts(&text, i < depth ? "<a k='v'><r/>" : "<r/></a>");
    surveyor found = {0};
    survey_text(&found, mux_buffer_str(&text),
                (mux_read_options){.load.view = MUX_VIEW_ALL,
                                   .records = "r",
                                   .shares_ancestors = true,
                                   .piece_size = 16 << 10});
    cr_expect_eq(found.record_elements, 2 * depth);
    cr_expect_lt(found.nodes, text.size, "%zu nodes", found.nodes);
    mux_buffer_free(&text);
}

Test(records, other_encodings_stream_and_stop_early) {
    mux_buffer text = {0};
    mux_buffer_puts(&text, "<?xml version='1.0' encoding='Shift_JIS'?><l>");
    for (int i = 0; i < 5000; i++)
        mux_buffer_puts(&text, "<r>\x88\x9F</r>");
    reading run = {.options = {.records = "r", .threads = 2, .piece_size = 100},
                   .stop_after = 1,
                   .then = MUX_NEXT_STOP};
    cr_expect(read_as_pipe(&run, mux_buffer_str(&text), 1000), "the missing end is never reached");
    cr_expect(run.batches <= 2 && strncmp(run.trees.data, "0: <r>亜</r>\n", 14) == 0);
    reading_free(&run);
    mux_buffer_free(&text);
}
