/* Lines and records in pieces: whatever the cuts, threads, pipes and splits, the consumer must get
 * what the naive parser finds in the whole text. */
#include <criterion/criterion.h>
#include <unistd.h>

#include "tests/json/guides.h"
#include "tests/support/reading.h"

static mux_read_options random_options(rng *random, const char *records) {
    mux_isa isa = rng_below(random, MUX_ISA_COUNT);
    return (mux_read_options){.load = {rng_chance(random, 50) ? MUX_VIEW_ALL : MUX_VIEW_BASE,
                                       mux_isa_available(isa) ? isa : MUX_ISA_PORTABLE},
                              .format = records ? MUX_FORMAT_AUTO : MUX_FORMAT_JSONL,
                              .records = records,
                              .wants_places = true,
                              .shares_ancestors = rng_chance(random, 60),
                              .threads = 1 + rng_below(random, 3),
                              .piece_size =
                                  1 + rng_below(random, rng_chance(random, 50) ? 30 : 600)};
}

static void read_somehow(rng *random, reading *run, mux_str text) {
    if (rng_chance(random, 25))
        read_as_pipe(run, text, 1 + rng_below(random, 90) + text.size / 40);
    else
        read_as_file(run, text);
}

/* Appends all of a random number of splits, with or without a plan. */
static void read_in_splits(rng *random, reading *run, mux_str text) {
    memory_file file = memory_file_of(text);
    mux_buffer plan = {0};
    mux_error error;
    run->options.splits = 1 + rng_below(random, rng_chance(random, 10) ? 60 : 7);
    if (rng_chance(random, 50))
        cr_assert(mux_plan_splits(&(mux_origin){.path = file.path}, &run->options, NULL, &plan,
                                  &(bool){0}, &error),
                  "%s", error.message);
    char *tokens = plan.size ? (char *)mux_buffer_terminate(&plan) : NULL;
    for (run->options.split = 1; run->options.split <= run->options.splits; run->options.split++) {
        run->options.resume = strsep(&tokens, "\n");
        read_paths(run, (const char *[]){file.path}, 1);
    }
    mux_buffer_free(&plan);
    close(file.descriptor);
}

static void expect_same(const mux_buffer *found, const mux_buffer *expected, mux_str text) {
    if (!mux_str_equal(mux_buffer_str(found), mux_buffer_str(expected)))
        cr_assert_fail("found:\n%.*s\nexpected:\n%.*s\nin:\n%.*s", (int)found->size, found->data,
                       (int)expected->size, expected->data, (int)text.size, text.data);
}

static void put_value(mux_str text, const json_value *value, mux_buffer *out) {
    mux_buffer_put(out, ' ');
    mux_buffer_append(out, text.data + value->start, value->end - value->start);
    mux_buffer_put(out, '\n');
}

/* Returns the number of bad lines. */
static size_t expect_lines(mux_str text, bool keep_going, mux_buffer *out) {
    size_t bad = 0;
    for (size_t from = 0, to; from < text.size && (keep_going || !bad); from = to + 1) {
        bool is_blank;
        json_values values = {0};
        to = json_line_end(text, from, &is_blank);
        if (!is_blank && parse_json(text, from, to, &values)) {
            mux_buffer_printf(out, "0:%zu", line_number(text, values.items[0].start));
            put_value(text, values.items, out);
        } else {
            bad += !is_blank;
        }
        json_values_free(&values);
    }
    return bad;
}

Test(json_stream, lines) {
    rng random = {2};
    for (unsigned round = json_rounds(500); round; round--) {
        mux_buffer buffer = {0}, expected = {0};
        mux_buffer_puts(&buffer, " \n");
        for (uint32_t left = rng_below(&random, 20); left; left--) {
            random_json(&random, 2, true, &buffer);
            mux_buffer_puts(&buffer, RNG_PICK(&random, ((const char *[]){"\n", "\r\n", "\n\n"})));
        }
        for (uint32_t left = rng_below(&random, 2) * 3; left; left--)
            damage_json(&random, &buffer);
        mux_buffer_puts(&buffer, buffer.size < 2 ? "  " : "");
        memcpy(buffer.data, " \n", 2); /* so that no damage passes for a byte-order mark */
        mux_str text = mux_buffer_str(&buffer);

        reading whole = {random_options(&random, NULL)}, run = {random_options(&random, NULL)};
        whole.options.piece_size = 0;
        whole.options.keep_going = run.options.keep_going = rng_chance(&random, 60);
        size_t bad = expect_lines(text, run.options.keep_going, &expected);
        cr_assert_eq(read_as_file(&whole, text), !bad);
        cr_assert_eq(line_number(mux_buffer_str(&whole.reports), whole.reports.size), bad + 1);
        if ((run.options.keep_going || !bad) && rng_chance(&random, 50))
            read_in_splits(&random, &run, text);
        else
            read_somehow(&random, &run, text);
        expect_same(&whole.trees, &expected, text);
        expect_same(&run.trees, &expected, text);
        expect_same(&run.reports, &whole.reports, text);
        reading_free(&whole);
        reading_free(&run);
        mux_buffer_free(&expected);
        mux_buffer_free(&buffer);
    }
}

static void put_pointer(const json_values *values, size_t at, mux_buffer *out) {
    const json_value *value = &values->items[at];
    if (value->parent == SIZE_MAX)
        return;
    put_pointer(values, value->parent, out);
    size_t place = 0;
    for (size_t other = value->parent; other < at; other++)
        place += values->items[other].parent == value->parent;
    mux_buffer_printf(out, value->has_key ? "/" : "/%zu", place);
    for (size_t i = 0; i < value->key.size; i++) {
        char byte = value->key.data[i];
        mux_buffer_printf(out, byte == '~' ? "~0" : byte == '/' ? "~1" : "%c", byte);
    }
}

static void put_ancestors(const json_values *values, size_t at, mux_buffer *out) {
    const json_value *value = &values->items[at];
    if (value->parent != SIZE_MAX)
        put_ancestors(values, value->parent, out);
    mux_str name = value->has_key ? mux_buffer_str(&value->key) : mux_str_of("*");
    mux_buffer_printf(out, "/%.*s@%s", MUX_STR_ARG(name), value->type);
}

static void expect_records(mux_str text, const json_values *values, mux_str pointer,
                           mux_buffer *out) {
    mux_buffer path = {0};
    for (size_t at = 0, top = 0; at < values->count; at++) {
        const json_value *value = &values->items[at];
        top = value->parent == SIZE_MAX ? at : top;
        if (top == at)
            continue;
        path.size = 0;
        put_pointer(values, value->parent, &path);
        if (!mux_str_equal(mux_buffer_str(&path), pointer))
            continue;
        path.size = 0;
        put_pointer(values, at, &path);
        mux_buffer_printf(out, "0:%zu %zu %.*s ", line_number(text, value->start), at - top,
                          MUX_STR_ARG(mux_buffer_str(&path)));
        put_ancestors(values, value->parent, out);
        put_value(text, value, out);
    }
    mux_buffer_free(&path);
}

/* One document or several lines, with a container at `pointer`. */
static void random_records(rng *random, mux_buffer *text, json_values *values,
                           mux_buffer *pointer) {
    for (;;) {
        bool lines = rng_chance(random, 20);
        text->size = pointer->size = 0;
        for (uint32_t left = lines ? 4 : 1; left; left--) {
            size_t from = text->size;
            random_json(random, lines ? 2 : 3, lines, text);
            cr_assert(parse_json(mux_buffer_str(text), from, text->size, values));
            mux_buffer_puts(text, lines ? "\n" : "");
        }
        size_t chosen = rng_below(random, (uint32_t)values->count);
        put_pointer(values, chosen, pointer);
        if (strchr("[{", text->data[values->items[chosen].start]) &&
            strlen(mux_buffer_terminate(pointer)) == pointer->size)
            return;
        json_values_free(values);
        *values = (json_values){0};
    }
}

Test(json_stream, records) {
    rng random = {3};
    for (unsigned round = json_rounds(700); round; round--) {
        mux_buffer buffer = {0}, pointer = {0}, expected = {0};
        json_values values = {0};
        random_records(&random, &buffer, &values, &pointer);
        mux_str text = mux_buffer_str(&buffer);
        expect_records(text, &values, mux_buffer_str(&pointer), &expected);
        reading run = {random_options(&random, pointer.data)};
        if (rng_chance(&random, 50))
            read_in_splits(&random, &run, text);
        else
            read_somehow(&random, &run, text);
        expect_same(&run.reports, &(mux_buffer){0}, text);
        expect_same(&run.trees, &expected, text);
        reading_free(&run);
        json_values_free(&values);
        mux_buffer_free(&expected);
        mux_buffer_free(&pointer);
        mux_buffer_free(&buffer);
    }
}

Test(json_stream, a_fault_among_records_is_the_one_that_loading_whole_finds) {
    rng random = {4};
    for (unsigned round = json_rounds(700); round; round--) {
        mux_buffer buffer = {0};
        mux_buffer_puts(&buffer, "{\"before\":[1,\"]\"],\"a\":[");
        for (uint32_t left = 1 + rng_below(&random, 6); left; left--) {
            random_json(&random, 2, false, &buffer);
            mux_buffer_puts(&buffer, left > 1 ? "," : "],\"after\":{\"a\":true}}");
        }
        damage_json(&random, &buffer);
        mux_str text = mux_buffer_str(&buffer);
        reading runs[] = {{random_options(&random, NULL)},
                          {random_options(&random, "/a")},
                          {random_options(&random, "/a")}};
        runs[2].options.wants_places = false;
        for (size_t i = 0; i < MUX_COUNT_OF(runs); i++) {
            runs[i].options.format = MUX_FORMAT_JSON;
            read_somehow(&random, &runs[i], text);
            if (runs[0].reports.size)
                expect_same(&runs[i].reports, &runs[0].reports, text);
        }
        reading alone = {
            .options = {.format = MUX_FORMAT_JSON, .records = "/a", .wants_places = true}};
        read_as_file(&alone, text);
        expect_same(&runs[1].trees, &alone.trees, text);
        reading_free(&alone);
        for (size_t i = 0; i < MUX_COUNT_OF(runs); i++)
            reading_free(&runs[i]);
        mux_buffer_free(&buffer);
    }
}

/* The line of a value, as a reading has it if the value is an item of a piece. */
static void put_line(mux_str text, const json_values *values, size_t at, size_t top,
                     mux_buffer *out) {
    const json_value *value = &values->items[at];
    mux_buffer_printf(out, "0:%zu", line_number(text, value->start));
    if (at != top) {
        mux_buffer_printf(out, " %zu ", at - top);
        mux_buffer path = {0};
        put_pointer(values, at, &path);
        mux_buffer_printf(out, "%.*s ", MUX_STR_ARG(mux_buffer_str(&path)));
        mux_buffer_free(&path);
        put_ancestors(values, value->parent, out);
    }
    put_value(text, value, out);
}

/* Each value must come exactly once: whole, within another, or as its parts if it is an open
 * container. Returns how many came as their parts. */
static size_t expect_cut_well(const mux_guide *guide, mux_str text, const json_values *values,
                              const reading *run) {
    uint32_t *states = states_of_values(guide, values);
    mux_str rest = mux_buffer_str(&run->trees);
    mux_buffer line = {0};
    size_t entered = 0;
    for (size_t i = 0, top = 0, covered = 0; i < values->count; i++) {
        const json_value *value = &values->items[i];
        top = value->parent == SIZE_MAX ? i : top;
        if (value->start < covered)
            continue;
        line.size = 0;
        put_line(text, values, i, top, &line);
        if (line.size <= rest.size && !memcmp(rest.data, line.data, line.size)) {
            rest = (mux_str){rest.data + line.size, rest.size - line.size};
            covered = value->end;
        } else if (!strchr("[{", text.data[value->start]) || guide->states[states[i]].is_closed) {
            cr_assert_fail("found:\n%s\nexpected:\n%.*s\nin:\n%.*s", rest.data, (int)line.size,
                           line.data, (int)text.size, text.data);
        } else {
            entered++;
        }
    }
    cr_assert(!rest.size, "too much: %s", rest.data);
    mux_buffer_free(&line);
    free(states);
    return entered;
}

Test(json_stream, cut_by_a_guide) {
    rng random = {6};
    size_t entered = 0;
    for (unsigned round = json_rounds(900); round; round--) {
        mux_buffer buffer = {0};
        json_values values = {0};
        test_guide guide;
        random_guide(&random, &guide);
        reading run = {random_options(&random, NULL)};
        run.options.cutting = &guide.guide;
        run.options.format = rng_chance(&random, 30) ? MUX_FORMAT_JSON : MUX_FORMAT_AUTO;
        if (run.options.format == MUX_FORMAT_JSON)
            random_json(&random, 4, false, &buffer);
        else
            random_json_row(&random, 3, &buffer);
        mux_str text = mux_buffer_str(&buffer);
        cr_assert(parse_guessed_json(text, &values));
        if (rng_chance(&random, 50) && !guide.states[MUX_GUIDE_TOP_VALUE].is_closed)
            read_in_splits(&random, &run, text);
        else
            read_somehow(&random, &run, text);
        expect_same(&run.reports, &(mux_buffer){0}, text);
        entered += expect_cut_well(&guide.guide, text, &values, &run);
        reading_free(&run);
        json_values_free(&values);
        mux_buffer_free(&buffer);
    }
    cr_assert(entered > json_rounds(900), "only %zu containers were cut", entered);
}

Test(json_stream, a_fault_in_a_cut_document_is_the_one_that_loading_whole_finds) {
    rng random = {7};
    for (unsigned round = json_rounds(900); round; round--) {
        mux_buffer buffer = {0};
        mux_buffer_puts(&buffer, "[\n");
        random_json(&random, 4, false, &buffer);
        mux_buffer_puts(&buffer, "]");
        random_json_row(&random, 2, &buffer);
        damage_json(&random, &buffer);
        mux_str text = mux_buffer_str(&buffer);
        test_guide guide;
        random_guide(&random, &guide);
        reading run = {random_options(&random, NULL)};
        run.options.cutting = &guide.guide;
        run.options.wants_places = rng_chance(&random, 50);
        run.options.format = rng_chance(&random, 30) ? MUX_FORMAT_JSON : MUX_FORMAT_AUTO;
        reading whole = {.options = {.format = run.options.format}};
        read_as_file(&whole, text);
        read_somehow(&random, &run, text);
        if (!strncmp(mux_buffer_terminate(&buffer), "[\n", 2))
            expect_same(&run.reports, &whole.reports, text);
        reading_free(&whole);
        reading_free(&run);
        mux_buffer_free(&buffer);
    }
}

static void random_record(rng *random, unsigned number, mux_buffer *out) {
    mux_buffer_printf(out, "{\"id\":%u,\"note\":\"a, 1, {}, [b]\",\"parts\":[", number);
    for (uint32_t left = rng_below(random, 4); left; left--)
        mux_buffer_printf(out, "{\"n\":[%u,2]}%s", left, left > 1 ? "," : "");
    mux_buffer_puts(out, "],\"more\":{\"n\":null}}");
}

/* Until it is no JSON, nor starts with any. With its brackets wrong, only the next line can show
 * where it ends. */
static void break_record(rng *random, bool has_own_line, mux_buffer *record) {
    static const char bytes[] = "\"\\,:x[]{}";
    mux_buffer broken = {0};
    for (bool has_value = true; has_value;) {
        size_t at = 1 + rng_below(random, (uint32_t)record->size - 1);
        uint32_t how = rng_below(random, 3 + has_own_line);
        if (!has_own_line && strchr("[]{}", record->data[at]))
            continue;
        broken.size = 0;
        mux_buffer_append(&broken, record->data, at);
        if (how < 2)
            mux_buffer_put(&broken, bytes[rng_below(random, has_own_line ? 9 : 5)]);
        if (how < 3)
            mux_buffer_append(&broken, record->data + at + !!how, record->size - at - !!how);
        json_values values = {0};
        for (size_t size = broken.size;
             size && !(has_value = parse_json(mux_buffer_str(&broken), 0, size, &values));)
            size--;
        json_values_free(&values);
    }
    mux_buffer_free(record);
    *record = broken;
}

typedef struct layout {
    const char *records, *start, *key, *between, *end;
} layout;

Test(json_stream, recovery_gives_every_record_that_is_not_damaged) {
    static const layout layouts[] = {{NULL, "", "", "\n", "\n"},
                                     {NULL, "{\n}\n", "", "\n", ""},
                                     {"", "[", "", ",", "]"},
                                     {"/r", "{\"r\": [\n", "", ",\n", "\n], \"z\": [{}]}"},
                                     {"/r", "{\"r\":{", "\"k\":", ",", "}}"}};
    rng random = {8};
    for (unsigned round = json_rounds(600); round; round--) {
        const layout *laid = &layouts[round % MUX_COUNT_OF(layouts)];
        mux_buffer buffer = {0}, expected = {0}, record = {0};
        mux_buffer_puts(&buffer, laid->start);
        mux_buffer_puts(&expected, !laid->records && *laid->start ? "0:1 {\n}\n" : "");
        size_t damaged = 0;
        for (unsigned number = 0, count = 3 + rng_below(&random, 20); number < count; number++) {
            record.size = 0;
            random_record(&random, number, &record);
            mux_buffer_printf(&buffer, "%s%s", number ? laid->between : "", laid->key);
            if (number && rng_chance(&random, 12)) {
                break_record(&random, strchr(laid->between, '\n'), &record);
                damaged++;
            } else {
                mux_buffer_printf(&expected, laid->records ? "0:" : "0:%zu",
                                  line_number(mux_buffer_str(&buffer), buffer.size));
                mux_buffer_printf(&expected, " %.*s\n", (int)record.size, record.data);
            }
            mux_buffer_append(&buffer, record.data, record.size);
        }
        mux_buffer_puts(&buffer, laid->end);
        mux_str text = mux_buffer_str(&buffer);
        reading run = {random_options(&random, laid->records)};
        run.options.format = MUX_FORMAT_AUTO;
        run.options.wants_places = !laid->records;
        run.options.load.recovers = true;
        if (rng_chance(&random, 30))
            read_in_splits(&random, &run, text);
        else
            read_somehow(&random, &run, text);
        expect_same(&run.trees, &expected, text);
        cr_assert_eq(run.reports.size > 0, damaged > 0);
        reading_free(&run);
        mux_buffer_free(&record);
        mux_buffer_free(&expected);
        mux_buffer_free(&buffer);
    }
}
