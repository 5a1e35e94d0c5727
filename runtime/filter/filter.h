/* The filter program. muxc links it with an evaluator, and muxq runs it once it has compiled its
 * query. It uses the library's public interface alone, and unlike the library it prints. */
#pragma once

#include "mux/mux.h"
#include "runtime/support/flags.h"

/* A filter's own flags, and those that every command has. Their ids are below 100. */
extern const mux_flag mux_filter_flags[], mux_common_flags[];
extern const mux_flag_advice mux_filter_advice[];
enum {
    MUX_FLAG_HELP = 1,
    MUX_FLAG_VERSION,
    MUX_FLAG_COLOR
};

typedef struct mux_filter mux_filter;

/* `program` starts each message. NULL without memory. */
mux_filter *mux_filter_new(const char *program);
void mux_filter_free(mux_filter *filter);

/* Takes a flag other than --help and --version, or MUX_FLAG_OPERAND for a file. The value is
 * borrowed. */
bool mux_filter_set(mux_filter *filter, int flag, const char *value, mux_error *error);

/* Returns the exit status. `compile_ms` is for --stats, and 0 if compiled ahead of time. */
int mux_filter_run(mux_filter *filter, const mux_query *query, double compile_ms);

/* The main function of a compiled filter. */
int mux_filter_main(int argc, char **argv, const mux_evaluator *evaluator);
