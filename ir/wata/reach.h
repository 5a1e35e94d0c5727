/* Whether streaming can change a query's answer. A record is evaluated with its ancestors, which
 * keep their names and attributes but have lost their other children, and only nodes within it
 * match. */
#pragma once

#include "ir/logic/selection.h"

/* Covers the matches and the fields, but not the outline's pick. In doubt it says "sees outside".
 * The name "" stands for the items of a JSON array. The result lives in the logic. */
bool mux_find_reach(const mux_selection *selection, mux_reach *reach, mux_error *error);

/* Whether it needs the node's string value, and not just its name or attributes. */
bool mux_test_reads_text(mux_value_test test);
