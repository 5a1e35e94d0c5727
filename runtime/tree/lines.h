/* Counts the lines of one text for places that come in any order, in time linear in the text and
 * the number of places.
 *
 * A count goes on from the last place, which is all that document order needs. Once the text has
 * been read twice over, the count at every block of it is kept in a table. */
#pragma once

#include <stdint.h>

#include "runtime/support/array.h"
#include "runtime/support/str.h"

/* All zeros is a fresh one; it serves one text. One that is used just once owns no memory. */
typedef struct mux_line_cursor {
    size_t from, to; /* the last question */
    uint64_t count;  /* and its answer */
    size_t bytes_read;
    MUX_ARRAY(uint64_t) before_block;
} mux_line_cursor;

/* How many lines end in text[from, to). Without memory it is only slower. */
uint64_t mux_lines_between(mux_line_cursor *cursor, mux_str text, size_t from, size_t to);

/* Leaves a fresh one. */
void mux_line_cursor_free(mux_line_cursor *cursor);
