/* What every front end does before it reads its text. */
#pragma once

#include "frontend/frontend.h"

/* Runs `parse` with enough stack for how deep `nested` nests, or for any depth if it has no data.
 * Also tells the logic whether the messages of later passes may recommend flags. */
bool mux_enter_parser_for(mux_str nested, mux_parser *parse, mux_logic *logic, mux_str text,
                          const mux_parse_options *options, mux_selection *selection,
                          mux_error *error);

static inline bool mux_enter_parser(mux_parser *parse, mux_logic *logic, mux_str text,
                                    const mux_parse_options *options, mux_selection *selection,
                                    mux_error *error) {
    return mux_enter_parser_for(text, parse, logic, text, options, selection, error);
}
