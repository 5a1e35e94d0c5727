#include "ir/value/decimal.h"

#include <float.h>
#include <stdio.h>

#define INEXACT "numbers are doubles, which cannot tell this integer from its neighbours"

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
