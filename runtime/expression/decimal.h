/* Exact integers and decimals of up to 38 digits. A function that returns false has overflowed. */
#pragma once

#include "runtime/abi/expression.h"
#include "runtime/expression/item.h"

/* Reads an optional sign and digits, with at most one point if `type` is the decimal. */
typedef enum ex_reading {
    EX_READ,
    EX_MALFORMED,
    EX_TOO_LONG
} ex_reading;
ex_reading mux_ex_read_exact(mux_str text, mux_item_type type, ex_item *out);

void mux_ex_write_exact(const ex_item *number, mux_buffer *out);
double mux_ex_exact_to_double(const ex_item *number);

/* Less than 0, 0 or more. */
int mux_ex_compare_exact(const ex_item *a, const ex_item *b);

/* `op` is one of the six of arithmetic. A divisor must not be 0. A quotient has 18 more places than
 * its operands call for, or as many as fit. */
bool mux_ex_calculate_exact(unsigned op, const ex_item *a, const ex_item *b, ex_item *out);

/* To so many places after the point, which may be negative. `op` is FLOOR, CEILING, ROUND or
 * ROUND_TO_EVEN; any other rounds towards 0. */
bool mux_ex_round_exact(unsigned op, const ex_item *number, int64_t places, ex_item *out);
