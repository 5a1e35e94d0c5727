/* A Schematron schema as a query. */
#pragma once

#include "frontend/schematron/schematron.h"
#include "ir/logic/selection.h"

/* Needs the stack of mux_call_with_stack. An error starts with the file at fault and the line. */
bool mux_schematron_select(mux_logic *logic, const mux_schematron *schema, mux_selection *selection,
                           mux_error *error);
