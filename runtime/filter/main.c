/* The main function of a compiled filter: its arguments, --help and --version. */
#include "runtime/filter/console.h"

static void describe_query(const mux_query *query, mux_buffer *out) {
    const char *name;
    for (size_t i = 0; (name = mux_query_parameter(query, i)); i++)
        mux_buffer_printf(out, "%s--param %s=VALUE", i ? " " : "\nThis filter needs ", name);
    if (mux_query_parameter(query, 0))
        mux_buffer_put(out, '\n');
    const mux_column *row = mux_query_columns(query);
    for (size_t i = 0; i < row->child_count; i++)
        mux_buffer_printf(out, "%s%s%s", i ? ", " : "\nIt prints JSON Lines with the fields ",
                          row->children[i]->name,
                          row->children[i]->type == MUX_COLUMN_LIST ? "[]" : "");
    if (row->child_count)
        mux_buffer_put(out, '\n');
}

static bool print_about(mux_console *console, const mux_query *query, int flag) {
    const char *program = console->filter->program;
    mux_buffer text = {0};
    if (flag == MUX_FLAG_VERSION) {
        mux_buffer_printf(&text, "%s (mux) %s\n", program, MUX_VERSION_TEXT);
    } else {
        mux_buffer_printf(
            &text,
            "Usage: %s [OPTIONS] [FILE...]\n"
            "Print what a compiled query finds in XML, HTML or JSON, compressed or not.\n"
            "With no FILE, or with -, read standard input.\n\n",
            program);
        mux_flag_help(mux_filter_flags, &text);
        mux_flag_help(mux_common_flags, &text);
        describe_query(query, &text);
    }
    return mux_console_write_buffer(console, &text);
}

static int run_with(mux_filter *filter, char **arguments, const mux_query *query) {
    mux_flag_reader reader = {
        .tables = (const mux_flag *const[]){mux_filter_flags, mux_common_flags, NULL},
        .arguments = arguments,
        .advice = mux_filter_advice};
    mux_console console = {.filter = filter};
    mux_error error;
    const char *value;
    for (int flag; (flag = mux_flag_next(&reader, &value, &error)) != MUX_FLAG_END;) {
        if (flag == MUX_FLAG_HELP || flag == MUX_FLAG_VERSION)
            return print_about(&console, query, flag) ? EXIT_SUCCESS : MUX_EXIT_TROUBLE;
        if (flag == MUX_FLAG_ERROR || !mux_filter_set(filter, flag, value, &error)) {
            mux_console_fail(&console, NULL, &error);
            return MUX_EXIT_TROUBLE;
        }
    }
    return mux_filter_run(filter, query, 0);
}

int mux_filter_main(int argc, char **argv, const mux_evaluator *evaluator) {
    const char *program = argc > 0 ? basename(argv[0]) : "filter";
    mux_error error;
    mux_fail_memory(&error);
    mux_filter *filter = mux_filter_new(program);
    mux_query *query = filter ? mux_query_load(evaluator, &error) : NULL;
    int status = MUX_EXIT_TROUBLE;
    if (query)
        status = run_with(filter, argv + (argc > 0), query);
    else
        mux_print_diagnostic(MUX_COLOUR_AUTO, "%s: %s\n", program, error.message);
    mux_query_free(query);
    mux_filter_free(filter);
    return status;
}
