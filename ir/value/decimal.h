/* Strings that XPath reads as numbers: white space, an optional minus, digits with at most one
 * point, white space. */
#pragma once

#include "runtime/support/number.h"

#define MUX_WHITE_SPACE " \t\n\r"

enum {
    MUX_FRACTION_DIGITS = 1075 /* of the halfway point between two of the smallest doubles */
};

/* The part of a decimal in which a text ends. */
typedef enum mux_decimal_phase {
    MUX_DECIMAL_BEFORE,
    MUX_DECIMAL_SIGN,
    MUX_DECIMAL_WHOLE,
    MUX_DECIMAL_LONE_POINT,
    MUX_DECIMAL_FRACTION,
    MUX_DECIMAL_AFTER,
    MUX_DECIMAL_BROKEN
} mux_decimal_phase;

typedef struct mux_decimal {
    mux_decimal_phase phase;
    bool negative;
    mux_str whole, fraction; /* the first without leading zeros */
} mux_decimal;

/* The text may be only the start of a decimal. The result borrows from it. */
mux_decimal mux_read_decimal(mux_str text);

/* Counts from the first digit of the whole part; past the end, all are '0'. */
char mux_decimal_digit(mux_decimal of, size_t index);

/* XPath's number() of a string. */
static inline double mux_numeral_value(mux_str text) {
    return mux_number_parse(text, false, NULL);
}

/* Of a number as a query spells it, which may have an exponent. */
static inline double mux_literal_value(mux_str text) {
    return mux_number_parse(text, true, NULL);
}

/* A warning if no double holds this integer, or if it `is_equated` and its neighbours round to the
 * same double. Otherwise NULL. */
const char *mux_integer_warning(mux_str written, bool is_equated);
