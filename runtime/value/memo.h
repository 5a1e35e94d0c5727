/* String functions over many overlapping parts of one sheet. Each works on the whole sheet once,
 * and then answers for a part in constant time. On any other string they work directly. */
#pragma once

#include "runtime/support/number.h"
#include "runtime/value/mapping.h"
#include "runtime/value/string_values.h"

/* Serves one function, with the same other arguments, on one sheet. All zeros is a fresh one. */
typedef struct mux_memo {
    bool is_ready, is_piecewise;
    size_t searched_from, found_at;
    mux_number_memo number;
    MUX_ARRAY(size_t) marks; /* a block of the sheet: the characters, or mapped bytes, before it */
    mux_buffer mapped;
    mux_str mapped_sheet;
} mux_memo;

void mux_memo_forget(mux_memo *memo);
void mux_memo_free(mux_memo *memo);

/* These two take linear time in all if the parts start from left to right. */
size_t mux_memo_find(mux_memo *memo, mux_string string, mux_str needle);
double mux_memo_number(mux_memo *memo, mux_string string, bool exponents);

size_t mux_memo_length(mux_memo *memo, mux_string string);

/* The result lies in the memo or in `out`, which is overwritten and marks any failure. */
mux_string mux_memo_map(mux_memo *memo, mux_mapping *mapping, mux_string string, mux_buffer *out);
