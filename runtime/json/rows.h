/* JSON's rows in the table of formats. */
#pragma once

#include "runtime/stream/row.h"

/* JSON Lines pass for JSON too, so they must be tried first. */
extern const mux_format_row mux_guessed_json_lines_row, mux_guessed_json_row;

/* The standards, which must be asked for. */
extern const mux_format_row mux_json_lines_row, mux_json_row;
