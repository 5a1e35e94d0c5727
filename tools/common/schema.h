/* A schema on the command line. */
#pragma once

#include "frontend/schema/schemas.h"
#include "runtime/support/flags.h"

enum {
    FLAG_DTD = 130, /* in the order of mux_schema_language */
    FLAG_XSD,
    FLAG_SDTD,
    FLAG_ROOT
};

extern const mux_flag schema_flags[];

static inline bool is_schema_flag(int flag) {
    return flag >= FLAG_DTD && flag <= FLAG_ROOT;
}

/* Start with all zeros; `path` stays NULL if no schema is named. The value is borrowed. */
bool take_schema_flag(mux_schema_source *source, int flag, const char *value, mux_error *error);
