/* What every front end does before it reads its text. */
#pragma once

#include "frontend/frontend.h"

/* Runs `parse` with stack enough for the deepest text that it accepts, and tells the logic whether
 * the messages of later passes may recommend flags. */
bool mux_enter_parser(mux_parser *parse, mux_logic *logic, mux_str text,
                      const mux_parse_options *options, mux_selection *selection, mux_error *error);
