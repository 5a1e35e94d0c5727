/* muxq --describe. */
#pragma once

#include "runtime/filter/options.h"

/* The options that say how to read the input, as the suggested command must repeat them. */
typedef struct reading_flags {
    mux_buffer words;      /* quoted for the shell */
    const char *unrelated; /* the first option that has nothing to do with reading */
} reading_flags;

/* Call it for each flag of the command line, since --describe may come last. */
void note_flag(reading_flags *flags, const mux_flag *const *tables, int id, const char *value);

/* Describes the filter's inputs, and returns the exit status. */
int describe(mux_filter *filter, const reading_flags *flags);
