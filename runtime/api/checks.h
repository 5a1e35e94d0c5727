/* Whether options suit a query. */
#pragma once

#include "runtime/api/options.h"

/* Fails if a parameter has no value, and warns of one that cannot be the number it is used as. */
bool mux_check_parameters(const mux_query *query, const mux_options *options, mux_error *error);
void mux_warn_of_spare_parameters(const mux_query *query, const mux_options *options);

/* Whether reading by these records can change the query's matches or fields. */
bool mux_sees_outside(const mux_query *query, const char *records);
