#include "tools/common/command.h"

#include <errno.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

#include "runtime/support/clock.h"
#include "runtime/support/file.h"

bool complain(const char *program, const mux_error *error) {
    fprintf(stderr, "%s: %s\n", program, error->message);
    return false;
}

int fail_with(const char *program, const mux_error *error) {
    complain(program, error);
    return EXIT_TROUBLE;
}

int print_text(const char *program, const mux_buffer *text) {
    mux_error error;
    if (text->failed)
        mux_fail_memory(&error);
    else if (!mux_write_all(STDOUT_FILENO, mux_buffer_str(text)))
        mux_fail_system(&error, errno, "write error");
    else
        return 0;
    return fail_with(program, &error);
}

static int print_and_free(const char *program, mux_buffer *text) {
    int status = print_text(program, text);
    mux_buffer_free(text);
    return status;
}

int print_help(const char *program, const char *usage, const mux_flag *const *tables) {
    mux_buffer text = {0};
    mux_buffer_puts(&text, usage);
    for (const char *heading = "\nOptions:\n"; *tables; tables++, heading = "\n") {
        mux_buffer_puts(&text, heading);
        mux_flag_help(*tables, &text);
    }
    return print_and_free(program, &text);
}

int print_version(const char *program) {
    mux_buffer text = {0};
    mux_buffer_printf(&text, "%s " MUX_VERSION_TEXT "\n", program);
    return print_and_free(program, &text);
}

double milliseconds_now(void) {
    return mux_clock_ms(CLOCK_MONOTONIC);
}
