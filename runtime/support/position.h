/* Lines and columns of a UTF-8 text that comes in parts. A line ends in LF, CRLF or CR. */
#pragma once

#include "runtime/support/error.h"

typedef struct mux_position {
    uint64_t line, column; /* from 1, the column in characters */
    bool after_return;
    bool is_single_byte; /* the text is not UTF-8, and each byte is a character */
} mux_position;

#define MUX_FIRST_POSITION ((mux_position){.line = 1, .column = 1})

void mux_position_advance(mux_position *position, mux_str text);

/* Moves an error from a part of a text to the whole, in which that part begins at `start`. */
void mux_position_shift(mux_position start, mux_error *error);
