#include "tools/common/command.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

#include "runtime/support/clock.h"
#include "runtime/support/file.h"

static mux_colour colour; /* set while the arguments are read, before there are threads */

mux_colour command_colour(void) {
    return colour;
}

bool complain(const char *format, ...) {
    char message[4096];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    mux_print_diagnostic(colour, "%s: %s\n", command_name, message);
    return false;
}

bool report_error(const mux_error *error) {
    return complain("%s", error->message);
}

bool report_no_memory(void) {
    return complain("out of memory");
}

void paint_output(mux_buffer *text, size_t start, mux_style style) {
    if (mux_has_colour(colour, STDOUT_FILENO))
        mux_paint(text, start, style);
}

bool print_text(mux_buffer *text) {
    bool ok = text->failed ? report_no_memory()
                           : mux_write_all(STDOUT_FILENO, mux_buffer_str(text)) ||
                                 complain("write error: %s", strerror(errno));
    mux_buffer_free(text);
    return ok;
}

static bool print_about(const command_line *line, int flag) {
    mux_buffer text = {0};
    if (flag == MUX_FLAG_VERSION) {
        mux_buffer_printf(&text, "%s " MUX_VERSION_TEXT "\n", command_name);
        return print_text(&text);
    }
    mux_buffer_puts(&text, line->usage);
    for (const mux_flag *const *table = line->tables; *table; table++) {
        mux_buffer_puts(&text, table == line->tables ? "\nOptions:\n" : "\n");
        mux_flag_help(*table, &text);
    }
    return print_text(&text);
}

bool read_arguments(const command_line *line, char **arguments, void *context, int *status) {
    mux_flag_reader flags = {line->tables, .arguments = arguments, .advice = line->advice};
    mux_error error;
    const char *value;
    *status = MUX_EXIT_TROUBLE;
    for (int flag; (flag = mux_flag_next(&flags, &value, &error)) != MUX_FLAG_END;) {
        if (flag == MUX_FLAG_HELP || flag == MUX_FLAG_VERSION) {
            *status = print_about(line, flag) ? EXIT_SUCCESS : MUX_EXIT_TROUBLE;
            return false;
        }
        if (flag == MUX_FLAG_ERROR ||
            !(flag == MUX_FLAG_COLOR ? mux_read_colour(value, &colour, &error)
                                     : line->take(context, flag, value, &error)))
            return report_error(&error);
    }
    return true;
}

double milliseconds_now(void) {
    return mux_clock_ms(CLOCK_MONOTONIC);
}
