/* Command-line flags, read one at a time. Unlike getopt_long it keeps no globals, takes several
 * tables at once, and suggests a flag for a misspelt one. */
#pragma once

#include "runtime/support/buffer.h"

typedef struct mux_flag {
    int id;            /* above 0, and distinct among the tables of one command */
    char letter;       /* or 0 */
    const char *name;  /* without dashes; or NULL */
    const char *value; /* what the help calls its value; NULL if it takes none */
    const char *help;
} mux_flag; /* a table ends with id 0 */

/* For flags that a command lacks and that people type by habit. */
typedef struct mux_flag_advice {
    const char *flags; /* with their dashes, and | between them */
    const char *advice;
} mux_flag_advice; /* a table ends with NULLs */

typedef struct mux_flag_reader {
    const mux_flag *const *tables; /* ends with NULL */
    char *const *arguments;        /* argv + 1; ends with NULL */
    const char *letters;           /* what is left of a group such as -ct */
    bool only_operands;            /* after "--" */
    const mux_flag_advice *advice; /* or NULL */
} mux_flag_reader;

enum {
    MUX_FLAG_END = 0,
    MUX_FLAG_OPERAND = -1,
    MUX_FLAG_ERROR = -2
};

/* The next flag's id, or one of the three above. `value` gets its value, or the operand. */
int mux_flag_next(mux_flag_reader *reader, const char **value, mux_error *error);

/* Reads a whole decimal number from `least` to `most`; `flag` is for the message. */
bool mux_flag_number(const char *flag, const char *value, uint64_t least, uint64_t most,
                     uint64_t *number, mux_error *error);

/* One line a flag. */
void mux_flag_help(const mux_flag *table, mux_buffer *out);
