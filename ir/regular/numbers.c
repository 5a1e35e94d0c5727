#include "ir/regular/numbers.h"

#include <float.h>
#include <math.h>

#include "ir/regular/pattern.h"
#include "ir/value/decimal.h"

static mux_regular pattern(mux_regulars *pool, const char *text) {
    return mux_regular_of_facet(pool, mux_str_of(text));
}

static mux_regular digits(mux_regulars *pool, size_t least, uint32_t most) {
    return mux_regular_repeat(pool, mux_regular_range(pool, '0', '9'), (uint32_t)least, most);
}

/* A higher digit and then `above`, or this digit and then `equal`. */
static mux_regular from_digit(mux_regulars *pool, char digit, mux_regular above,
                              mux_regular equal) {
    uint32_t at = (uint32_t)digit;
    return mux_regular_or(pool, mux_regular_then(pool, mux_regular_range(pool, at + 1, '9'), above),
                          mux_regular_then(pool, mux_regular_range(pool, at, at), equal));
}

/* Without signs, and built from the last digit. With F for any fraction, those from 25.5 are
 *   0*([1-9][0-9]{2,}F | [3-9][0-9]F | 2([6-9]F | 5\.([6-9][0-9]* | 5[0-9]*))) */
static mux_regular magnitudes_from(mux_regulars *pool, mux_decimal bound, bool strictly) {
    mux_regular any_fraction = pattern(pool, "(\\.[0-9]*)?");
    mux_regular rest = pattern(pool, strictly ? "0*[1-9][0-9]*" : "[0-9]*");
    for (size_t i = bound.fraction.size; i--;)
        rest = from_digit(pool, bound.fraction.data[i], digits(pool, 0, MUX_ANY_TIMES), rest);
    rest = bound.fraction.size || strictly
               ? mux_regular_then(pool, mux_regular_range(pool, '.', '.'), rest)
               : any_fraction;
    for (uint32_t left = 0; left < bound.whole.size; left++)
        rest = from_digit(pool, bound.whole.data[bound.whole.size - 1 - left],
                          mux_regular_then(pool, digits(pool, left, left), any_fraction), rest);
    mux_regular longer = mux_regular_then(
        pool, mux_regular_range(pool, '1', '9'),
        mux_regular_then(pool, digits(pool, bound.whole.size, MUX_ANY_TIMES), any_fraction));
    return mux_regular_then(pool, pattern(pool, "0*"), mux_regular_or(pool, longer, rest));
}

#define MAGNITUDE "([0-9]+(\\.[0-9]*)?|\\.[0-9]+)"

static mux_regular signed_from(mux_regulars *pool, mux_decimal bound, bool strictly,
                               const char *plus) {
    while (bound.fraction.size && bound.fraction.data[bound.fraction.size - 1] == '0')
        bound.fraction.size--;
    bool is_zero = !bound.whole.size && !bound.fraction.size;
    if (is_zero ? strictly : !bound.negative)
        return mux_regular_then(pool, pattern(pool, plus), magnitudes_from(pool, bound, strictly));
    mux_regular any = pattern(pool, MAGNITUDE);
    mux_regular small = mux_regular_minus(pool, any, magnitudes_from(pool, bound, !strictly));
    return mux_regular_or(pool, mux_regular_then(pool, pattern(pool, plus), any),
                          mux_regular_then(pool, pattern(pool, "-"), small));
}

mux_regular mux_decimals_from(mux_regulars *pool, mux_str bound, bool strictly) {
    if (bound.size && bound.data[0] == '+')
        bound = (mux_str){bound.data + 1, bound.size - 1};
    return isnan(mux_numeral_value(bound))
               ? MUX_NO_LANGUAGE
               : signed_from(pool, mux_read_decimal(bound), strictly, "\\+?");
}

void mux_print_decimal(mux_buffer *out, long double value, int decimals) {
    out->size = 0;
    mux_buffer_printf(out, "%.*Lf", decimals, value);
    size_t size = 0;
    for (size_t i = 0; i < out->size; i++) {
        char letter = out->data[i];
        if (letter == '-' || (letter >= '0' && letter <= '9'))
            out->data[size++] = letter;
        else if (size && out->data[size - 1] != '.')
            out->data[size++] = '.';
    }
    out->size = size;
}

/* For rounding, infinity counts as the number after the largest double. */
static long double widen(double value) {
    return isinf(value) ? copysignl(ldexpl(1, DBL_MAX_EXP), value) : value;
}

/* Numerals round to `bound` from halfway between it and the double below. */
mux_regular mux_numerals_from(mux_regulars *pool, double bound) {
    if (isnan(bound))
        return MUX_NO_STRING;
    if (bound == -INFINITY)
        return mux_regular_collapsed(pool, pattern(pool, "-?" MAGNITUDE));
    mux_buffer text = {0};
    mux_print_decimal(&text, (widen(nextafter(bound, -INFINITY)) + widen(bound)) / 2,
                      MUX_FRACTION_DIGITS);
    mux_str halfway = mux_buffer_str(&text);
    mux_regular from =
        signed_from(pool, mux_read_decimal(halfway), mux_numeral_value(halfway) < bound, "");
    pool->failed |= text.failed;
    mux_buffer_free(&text);
    return mux_regular_collapsed(pool, from);
}
