/* XPath 1.0's conversions between strings and numbers, whatever the locale. */
#pragma once

#include "runtime/support/buffer.h"

/* The runs of blanks, zeros and digits last seen in `text`, so that reading overlapping parts of it
 * from left to right takes one pass in all. Set `text`, and zero the rest. */
typedef struct mux_number_memo {
    mux_str text;
    struct mux_byte_run {
        const char *from, *to;
    } runs[10];
} mux_number_memo;

/* NaN unless the text is a decimal between optional blanks. XPath has no `exponents`; JSON has.
 * `memo` may be NULL; otherwise `text` is a part of its text. */
double mux_number_parse(mux_str text, bool exponents, mux_number_memo *memo);

/* Appends the shortest decimal that reads back as `number`, never with an exponent. */
void mux_number_format(double number, mux_buffer *out);

/* To the nearest integer, halves going up; -0.5 gives -0. */
double mux_number_round(double number);
