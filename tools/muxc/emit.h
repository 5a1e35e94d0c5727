/* The kinds of --emit. */
#pragma once

#include "codegen/unit.h"

typedef struct emit_request {
    const mux_selection *selection;
    const char *name; /* or NULL */
    bool is_static, for_this_cpu;
    uint32_t most_states;
    mux_formula context; /* as the parsers were given it */
} emit_request;

typedef enum emit_form {
    EMIT_TEXT,
    EMIT_OBJECT,
    EMIT_PROGRAM
} emit_form;

/* A kind is made from the selection, or else from the unit that it is lowered to. */
typedef struct emit_kind {
    const char *name;
    const char *ending; /* usual for its files */
    emit_form form;
    bool (*from_selection)(const emit_request *request, mux_buffer *out, mux_error *error);
    bool (*from_unit)(const emit_request *request, const mux_unit *unit, mux_buffer *out,
                      mux_error *error);
} emit_kind;

const emit_kind *find_emit_kind(const char *name, mux_error *error);

/* The kind whose files end as `path` does, or NULL. */
const emit_kind *emit_kind_of_file(const char *path);

bool emit(const emit_kind *kind, const emit_request *request, mux_buffer *out, mux_error *error);
