#include "ir/value/decimal.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define INEXACT "numbers are doubles, which cannot tell this integer from its neighbours"

enum {
    MOST_DIGITS = DBL_MAX_10_EXP + 1 + MUX_FRACTION_DIGITS
};

static mux_decimal_phase next_phase(mux_decimal_phase now, char letter) {
    if (letter >= '0' && letter <= '9')
        return now <= MUX_DECIMAL_WHOLE      ? MUX_DECIMAL_WHOLE
               : now <= MUX_DECIMAL_FRACTION ? MUX_DECIMAL_FRACTION
                                             : MUX_DECIMAL_BROKEN;
    if (letter == '.')
        return now < MUX_DECIMAL_WHOLE    ? MUX_DECIMAL_LONE_POINT
               : now == MUX_DECIMAL_WHOLE ? MUX_DECIMAL_FRACTION
                                          : MUX_DECIMAL_BROKEN;
    if (letter == '-')
        return now == MUX_DECIMAL_BEFORE ? MUX_DECIMAL_SIGN : MUX_DECIMAL_BROKEN;
    if (!letter || !strchr(MUX_WHITE_SPACE, letter) || now == MUX_DECIMAL_SIGN ||
        now == MUX_DECIMAL_LONE_POINT)
        return MUX_DECIMAL_BROKEN;
    return now == MUX_DECIMAL_BEFORE ? MUX_DECIMAL_BEFORE : MUX_DECIMAL_AFTER;
}

mux_decimal mux_read_decimal(mux_str text) {
    mux_decimal read = {MUX_DECIMAL_BEFORE, false, {text.data, 0}, {text.data, 0}};
    for (size_t i = 0; i < text.size && read.phase != MUX_DECIMAL_BROKEN; i++) {
        char letter = text.data[i];
        read.phase = next_phase(read.phase, letter);
        read.negative |= read.phase == MUX_DECIMAL_SIGN;
        mux_str *part = read.phase == MUX_DECIMAL_WHOLE ? &read.whole : &read.fraction;
        if (letter < '0' || (read.phase == MUX_DECIMAL_WHOLE && letter == '0' && !part->size))
            continue;
        if (!part->size++)
            part->data = text.data + i;
    }
    return read;
}

char mux_decimal_digit(mux_decimal of, size_t index) {
    if (index < of.whole.size)
        return of.whole.data[index];
    index -= of.whole.size;
    return (char)(index < of.fraction.size ? of.fraction.data[index] : '0');
}

static double scaled_value(mux_str text, long long exponent) {
    mux_decimal read = mux_read_decimal(text);
    if (read.phase != MUX_DECIMAL_WHOLE && read.phase != MUX_DECIMAL_FRACTION &&
        read.phase != MUX_DECIMAL_AFTER)
        return NAN;
    while (!read.whole.size && read.fraction.size && *read.fraction.data == '0') {
        read.fraction = (mux_str){read.fraction.data + 1, read.fraction.size - 1};
        exponent--;
    }
    /* strtod would read a point by the locale, so an exponent takes its place. Of the digits past
     * MOST_DIGITS, it only matters whether they are all zero. */
    char digits[MOST_DIGITS + sizeof "01e-9223372036854775808"] = "0";
    size_t count = read.whole.size + read.fraction.size, size = 1;
    for (size_t i = 0; i < count && size <= MOST_DIGITS + 1; i++)
        if (i < MOST_DIGITS || mux_decimal_digit(read, i) != '0')
            digits[size++] = mux_decimal_digit(read, i);
    snprintf(digits + size, sizeof digits - size, "e%lld",
             exponent + (long long)read.whole.size - (long long)(size - 1));
    double value = strtod(digits, NULL);
    return read.negative ? -value : value;
}

double mux_numeral_value(mux_str text) {
    return scaled_value(text, 0);
}

double mux_literal_value(mux_str text) {
    size_t mark = 0;
    while (mark < text.size && (text.data[mark] | 0x20) != 'e')
        mark++;
    long long exponent = 0;
    for (size_t at = mark + 1; at < text.size && exponent < 1LL << 50; at++)
        exponent = text.data[at] < '0' ? exponent : exponent * 10 + (text.data[at] - '0');
    bool is_negative = mark + 1 < text.size && text.data[mark + 1] == '-';
    return scaled_value((mux_str){text.data, mark}, is_negative ? -exponent : exponent);
}

const char *mux_integer_warning(mux_str written, bool is_equated) {
    const double all_exact_up_to = 0x1p53;
    mux_decimal read = mux_read_decimal(written);
    double value = mux_numeral_value(written);
    if (read.phase != MUX_DECIMAL_WHOLE || value < all_exact_up_to)
        return NULL;
    char held[DBL_MAX_10_EXP + 2];
    snprintf(held, sizeof held, "%.0f", value);
    if (mux_str_is(read.whole, held) && (!is_equated || value == all_exact_up_to))
        return NULL;
    return is_equated ? INEXACT "; to match its digits, put it in quotes" : INEXACT;
}
