/* A running filter's stdout and stderr. It erases the progress bar before it prints anything else.
 * One thread at a time may use it. */
#pragma once

#include "runtime/filter/options.h"

typedef struct mux_console {
    const mux_filter *filter;
    const mux_progress *progress; /* the reader's; NULL until there is one */
    bool failed;                  /* a write to stdout has failed, and has been reported */
    bool has_reported;            /* some input was faulty */
    bool has_colour;              /* on stdout */

    bool has_bar, bar_is_drawn, output_is_terminal;
    double started_ms, next_draw_ms;
    uint64_t total_size;  /* of all the files as stored; 0 if not known */
    uint64_t passed_size; /* of the files before `input` */
    size_t input;
} mux_console;

/* Also makes the console the handler of the filter's warnings. */
void mux_console_open(mux_console *console, mux_filter *filter);

/* Both are false once a write has failed. A full disk may show only when stdout is closed. */
bool mux_console_write(mux_console *console, mux_str bytes);
bool mux_console_close(mux_console *console);

/* Like mux_console_write, and frees the text. It reports a buffer that has run out of memory. */
bool mux_console_write_buffer(mux_console *console, mux_buffer *text);

/* Prints an error and returns false. `path` is the input at fault, or NULL. */
bool mux_console_fail(mux_console *console, const char *path, const mux_error *error);

/* These two are about the input that the reader is at. */
void mux_console_report(mux_console *console, const mux_error *error);
void mux_console_warn(mux_console *console, const mux_error *warning);

/* Redraws the progress bar if that is due. */
void mux_console_progress(mux_console *console);

/* The input that stdout appends to, so that reading it would never end; NULL if there is none. */
const char *mux_input_that_is_output(const mux_filter *filter);
