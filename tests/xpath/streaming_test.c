/* Random XPaths and fields must give the same bytes loaded whole, in tiny pieces, and pruned. */
#include <criterion/criterion.h>

#include "runtime/support/buffer.h"
#include "runtime/support/columns.h"
#include "tests/xpath/grammar.h"

static void write_value(const mux_column *column, size_t index, mux_buffer *out) {
    if (!mux_column_is_valid(column, index))
        mux_buffer_puts(out, "null");
    else if (column->type == MUX_COLUMN_STRING)
        mux_buffer_quote(out, mux_column_string(column, index));
    else
        for (int64_t item = column->offsets[index]; item < column->offsets[index + 1]; item++)
            write_value(column->children[0], (size_t)item, out);
}

static bool write_batch(void *out, mux_batch *batch, mux_error *error) {
    size_t match = 0, size;
    const mux_column *rows;
    while ((rows = mux_batch_next_rows(batch, error)) && rows->count)
        for (size_t row = 0; row < rows->count; row++) {
            const char *source = mux_batch_source(batch, match++, &size, error);
            if (!source)
                return false;
            mux_buffer_append(out, source, size);
            for (size_t i = 0; i < rows->child_count; i++)
                write_value(rows->children[i], row, out);
            mux_buffer_put(out, '\n');
        }
    return rows;
}

/* The caller frees the answer. */
static char *read_as(const mux_query *query, mux_options *options, const char *text,
                     size_t piece_size, bool prunes, uint64_t *batches) {
    mux_options_set_piece_size(options, piece_size);
    mux_options_set_detail(options, MUX_DETAIL_PLACES | MUX_DETAIL_SUBTREES, !prunes);
    mux_buffer answer = {0};
    mux_error error;
    mux_reader *reader = mux_reader_new(query, options, &error);
    if (!reader || !mux_reader_add_memory(reader, text, strlen(text), NULL, &error) ||
        !mux_reader_run(reader, &(mux_handler){&answer, write_batch}, &error))
        mux_buffer_printf(&answer, "[%s]", error.message);
    *batches = reader ? mux_reader_progress(reader)->batches : 0;
    mux_reader_free(reader);
    return (char *)mux_buffer_terminate(&answer);
}

static void write_json(rng *random, unsigned depth, mux_buffer *out) {
    static const char *const scalars[] = {"1", "2", "\"x\"", "\"\"", "null"}, *const keys[] = {
                                                                                  "a", "b", "c",
                                                                                  "p:a"};
    if (!depth || (depth < 4 && rng_chance(random, 25))) {
        mux_buffer_puts(out, scalars[rng_below(random, MUX_COUNT_OF(scalars))]);
        return;
    }
    bool is_array = rng_chance(random, 25);
    mux_buffer_put(out, is_array ? '[' : '{');
    for (unsigned i = 0, count = rng_below(random, 3) + depth / 2; i < count; i++) {
        mux_buffer_puts(out, i ? ",\n" : "");
        if (!is_array)
            mux_buffer_printf(out, "\"%s\":", keys[rng_below(random, MUX_COUNT_OF(keys))]);
        write_json(random, depth - 1, out);
    }
    mux_buffer_put(out, is_array ? ']' : '}');
}

static char *random_input(rng *random, bool is_json) {
    if (!is_json)
        return random_document(random, 40);
    mux_buffer text = {0};
    write_json(random, 5, &text);
    return (char *)mux_buffer_terminate(&text);
}

Test(streaming, changes_no_answer) {
    /* Most random queries look everywhere, so these tie them to a place. */
    static const char *const shapes[] = {"%s",           "//a[%s]", "/*/b[%s]", "/*/*/*[%s]/*",
                                         "//b/c[%s]/..", "//a",     "/*/*/*",   "/*/*/*/*",
                                         "/*/b/*",       "//b/c"};
    rng random = seeded(9);
    unsigned in_pieces = 0, tried = rounds(200);
    for (unsigned round = 0; round < tried; round++) {
        spellings xpath = random_xpath(&random, false), field = random_field(&random, false);
        unsigned shape = rng_below(&random, MUX_COUNT_OF(shapes));
        mux_buffer text = {0};
        mux_buffer_printf(&text, shapes[shape], shape ? strchr(field.mux, '=') + 1 : xpath.mux);
        spellings_free(field);
        field = random_field(&random, false);
        mux_options *options = mux_options_new(NULL);
        mux_options_set_threads(options, 1);
        mux_options_set_parameter(options, "v", "1", NULL);
        if (!strchr(shapes[shape], '%') || rng_chance(&random, 30))
            mux_options_add_field(options, round % 2 ? "f" : "f[]", strchr(field.mux, '=') + 1,
                                  NULL);
        mux_query *query = mux_compile_xpath(mux_buffer_terminate(&text), options, NULL);
        for (unsigned inputs = query ? 8 : 0; inputs--;) {
            char *input = random_input(&random, inputs % 2);
            uint64_t batches;
            char *whole = read_as(query, options, input, 1 << 30, false, &batches);
            for (unsigned way = 1; way < 4; way++) {
                char *found =
                    read_as(query, options, input, way & 1 ? 1 + rng_below(&random, 60) : 1 << 30,
                            way & 2, &batches);
                if (strcmp(found, whole) != 0)
                    cr_assert_fail("%s with %s, way %u\non %s\ngives %s\nand not %s", text.data,
                                   field.mux, way, input, found, whole);
                in_pieces += batches > 1;
                free(found);
            }
            free(whole);
            free(input);
        }
        mux_query_free(query);
        mux_options_free(options);
        mux_buffer_free(&text);
        spellings_free(xpath);
        spellings_free(field);
    }
    cr_expect_geq(in_pieces, tried, "only %u inputs were read in pieces", in_pieces);
}
