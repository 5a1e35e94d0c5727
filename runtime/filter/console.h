/* All that a running filter prints: results, errors and a progress bar, kept out of each other's
 * way. One thread at a time may use it. */
#pragma once

#include "runtime/filter/options.h"

typedef struct mux_console {
    const mux_filter *filter;
    const mux_progress *progress; /* names the input that a warning with a line is about */
    bool failed;                  /* stdout could not be written, and that has been said */

    bool has_bar, bar_is_drawn, output_is_terminal;
    double started_ms, next_draw_ms;
    uint64_t total_size;  /* of all the files as stored; 0 if not known */
    uint64_t passed_size; /* of the files before `input` */
    size_t input;
} mux_console;

void mux_console_open(mux_console *console, const mux_filter *filter);

/* Both are false once a write has failed. Closing closes stdout, where a full disk may first show.
 */
bool mux_console_write(mux_console *console, mux_str bytes);
bool mux_console_close(mux_console *console);

/* `path` is the input at fault, or NULL. */
void mux_console_report(mux_console *console, const char *path, const mux_error *error);

/* A warning handler for the library. */
void mux_console_warn(void *console, const mux_error *warning);

void mux_console_progress(mux_console *console, const mux_progress *progress);

/* The input that stdout writes to, which reading would chase for ever; NULL if there is none. */
const char *mux_input_that_is_output(const mux_filter *filter);
