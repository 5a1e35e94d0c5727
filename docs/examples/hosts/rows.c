/* Streams the tasks on stdin, compressed or not, as rows. Its memory does not grow with the input.
 */
#include <stdio.h>

#include <mux/mux.h>

static void print_cell(const mux_column *column, size_t row) {
    const int64_t *ends = column->offsets + row;
    if (column->valid[row / 8] >> row % 8 & 1)
        printf(" %s=%.*s", column->name, (int)(ends[1] - ends[0]),
               (const char *)column->values + ends[0]);
}

static bool print_rows(mux_batch *batch, mux_error *error) {
    const mux_column *rows;
    while ((rows = mux_batch_next_rows(batch, error)) && rows->count)
        for (size_t row = 0; row < rows->count; row++) {
            printf("task");
            for (size_t field = 0; field < rows->child_count; field++)
                print_cell(rows->children[field], row);
            printf("\n");
        }
    return rows != NULL;
}

int main(void) {
    mux_error error;
    mux_options *options = mux_options_new(&error);
    bool ok = options && mux_options_add_field(options, "id", "@id", &error) &&
              mux_options_add_field(options, "note", "note", &error) &&
              mux_options_set_records(options, "task", &error);
    mux_query *query = ok ? mux_compile_xpath("//task", options, &error) : NULL;
    mux_reader *reader = query ? mux_reader_new(query, options, &error) : NULL;
    ok = reader && mux_reader_add_descriptor(reader, 0, "stdin", &error);

    mux_batch *batch;
    while (ok && (ok = mux_reader_next(reader, &batch, &error)) && batch)
        ok = print_rows(batch, &error);
    if (!ok)
        fprintf(stderr, "rows: %s\n", error.message);
    mux_reader_free(reader);
    mux_query_free(query);
    mux_options_free(options);
    return ok ? 0 : 2;
}
