/* What the three commands do alike: reading flags, printing, and reporting errors. */
#pragma once

#include "runtime/filter/options.h"

/* Each command defines its name, which starts its messages. */
extern const char command_name[];

/* What --color has asked for. */
mux_colour command_colour(void);

typedef struct command_line {
    const char *usage;
    const mux_flag *const *tables; /* with mux_common_flags, and then NULL */
    const mux_flag_advice *advice; /* or NULL */
    /* Takes any flag but the common ones, or MUX_FLAG_OPERAND. */
    bool (*take)(void *context, int flag, const char *value, mux_error *error);
} command_line;

/* False if it has printed an error, the help or the version. `status` is then the exit status. */
bool read_arguments(const command_line *line, char **arguments, void *context, int *status);

/* These print "COMMAND: message" on stderr, and return false. */
MUX_PRINTF(1) bool complain(const char *format, ...);
bool report_error(const mux_error *error);
bool report_no_memory(void);

/* mux_paint, if stdout has colour. */
void paint_output(mux_buffer *text, size_t start, mux_style style);

/* Writes the text to stdout, and frees it. A failure is reported. */
bool print_text(mux_buffer *text);

double milliseconds_now(void);
