/* Counts lines up to offsets that come in any order, in time linear in the text and their number.
 *
 * A count continues from the last offset, which is all that document order needs. Once that has
 * cost two passes over the text, the count at every block is kept in a table. */
#pragma once

#include <stdint.h>

#include "runtime/support/array.h"
#include "runtime/support/str.h"

/* All zeros is a fresh one; it serves one text. One that is used just once owns no memory. */
typedef struct mux_line_cursor {
    size_t from, to; /* the last range that was counted */
    uint64_t count;  /* the line ends in it */
    size_t bytes_read;
    MUX_ARRAY(uint64_t) before_block;
} mux_line_cursor;

/* How many lines end in text[from, to). If memory runs out, it is only slower. */
uint64_t mux_lines_between(mux_line_cursor *cursor, mux_str text, size_t from, size_t to);

/* Leaves a fresh one. */
void mux_line_cursor_free(mux_line_cursor *cursor);
