/* A schema as a core formula that holds at the root of each valid document. */
#pragma once

#include "ir/logic/selection.h"
#include "ir/schema/schema.h"

typedef enum mux_schema_scope {
    /* Names and content models. The formula is plain μXPath, and right in every view. */
    MUX_SCHEMA_ELEMENTS,
    /* Also which attributes there are, listed values, and where there is text. */
    MUX_SCHEMA_STRUCTURE
} mux_schema_scope;

/* Selects the root element of each document that is valid within that scope. */
bool mux_schema_constraint(mux_logic *logic, const mux_schema *schema, mux_schema_scope scope,
                           mux_selection *selection, mux_error *error);
