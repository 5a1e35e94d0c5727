#include "runtime/expression/decimal.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    MOST_DIGITS = 38,
    QUOTIENT_PLACES = 18,
    SHORT_NUMBER = 19
};

static ex_wide power_of_ten(unsigned exponent) {
    ex_wide power = 1;
    while (exponent--)
        power *= 10;
    return power;
}

static ex_wide magnitude(ex_wide digits) {
    return digits < 0 ? -digits : digits;
}

static bool fits(ex_wide digits) {
    const ex_wide bound = (ex_wide)UINT64_C(10000000000000000000) * UINT64_C(10000000000000000000);
    return digits < bound && digits > -bound;
}

static bool multiply(ex_wide a, ex_wide b, ex_wide *product) {
    __extension__ __int128 result;
    bool overflows = __builtin_mul_overflow(a, b, &result);
    *product = result;
    return !overflows && fits(result);
}

static bool shift_up(ex_wide *digits, unsigned places) {
    return !places || !*digits ||
           (places <= MOST_DIGITS && multiply(*digits, power_of_ten(places), digits));
}

static bool make(ex_wide digits, unsigned scale, unsigned type, ex_item *out) {
    for (; scale && digits % 10 == 0; scale--)
        digits /= 10;
    *out = (ex_item){
        .digits = digits, .type = (uint8_t)type, .scale = (uint8_t)scale, .is_typed = true};
    return scale <= MOST_DIGITS && fits(digits);
}

/* Most numbers are short and have no sign, so that 64 bits hold their digits. */
static bool read_short(mux_str text, mux_item_type type, ex_item *out) {
    uint64_t digits = 0;
    size_t point = text.size;
    if (!text.size || text.size > SHORT_NUMBER || *text.data == '.')
        return false;
    for (size_t at = 0; at < text.size; at++) {
        unsigned digit = (unsigned)(text.data[at] - '0');
        if (digit <= 9)
            digits = digits * 10 + digit;
        else if (text.data[at] == '.' && point == text.size && type == MUX_ITEM_DECIMAL)
            point = at;
        else
            return false;
    }
    size_t scale = point < text.size ? text.size - point - 1 : 0;
    for (; scale && digits % 10 == 0; scale--)
        digits /= 10;
    *out = (ex_item){
        .digits = digits, .type = (uint8_t)type, .scale = (uint8_t)scale, .is_typed = true};
    return true;
}

ex_reading mux_ex_read_exact(mux_str text, mux_item_type type, ex_item *out) {
    if (read_short(text, type, out))
        return EX_READ;
    ex_wide digits = 0;
    size_t count = 0, scale = 0, zeros = 0; /* those after the point wait for another digit */
    bool has_point = false, has_room = true;
    for (size_t at = text.size && (*text.data == '-' || *text.data == '+'); at < text.size; at++) {
        char byte = text.data[at];
        if (byte == '.' && !has_point && type == MUX_ITEM_DECIMAL) {
            has_point = true;
            continue;
        }
        if (byte < '0' || byte > '9')
            return EX_MALFORMED;
        count++;
        if (has_point && byte == '0') {
            zeros++;
            continue;
        }
        scale += has_point ? zeros + 1 : 0;
        has_room = has_room && scale <= MOST_DIGITS && shift_up(&digits, (unsigned)zeros + 1);
        digits += has_room ? byte - '0' : 0;
        zeros = 0;
    }
    if (!count)
        return EX_MALFORMED;
    return has_room && make(*text.data == '-' ? -digits : digits, (unsigned)scale, type, out)
               ? EX_READ
               : EX_TOO_LONG;
}

/* Writes backwards from `end`, and returns the start. */
static char *spell(ex_wide digits, unsigned scale, char *end) {
    ex_wide rest = magnitude(digits);
    for (unsigned written = 0; rest || written <= scale; written++, rest /= 10) {
        if (scale && written == scale)
            *--end = '.';
        *--end = (char)('0' + (int)(rest % 10));
    }
    if (digits < 0)
        *--end = '-';
    return end;
}

void mux_ex_write_exact(const ex_item *number, mux_buffer *out) {
    char text[MOST_DIGITS + 4], *end = text + sizeof text;
    char *start = spell(number->digits, number->scale, end);
    mux_buffer_append(out, start, (size_t)(end - start));
}

double mux_ex_exact_to_double(const ex_item *number) {
    /* One exact double over another rounds correctly. */
    if (magnitude(number->digits) < INT64_C(1) << 53 && number->scale <= 18)
        return (double)(int64_t)number->digits / (double)(int64_t)power_of_ten(number->scale);
    char text[MOST_DIGITS + 16], *exponent = text + MOST_DIGITS + 4;
    snprintf(exponent, 12, "e-%u", number->scale);
    return strtod(spell(number->digits, 0, exponent), NULL);
}

int mux_ex_compare_exact(const ex_item *a, const ex_item *b) {
    if (a->scale > b->scale)
        return -mux_ex_compare_exact(b, a);
    ex_wide left = a->digits;
    if (!shift_up(&left, (unsigned)(b->scale - a->scale)))
        return a->digits < 0 ? -1 : 1;
    return (left > b->digits) - (left < b->digits);
}

/* Long division. A half left over is dropped. */
static bool divide(const ex_item *a, const ex_item *b, ex_item *out) {
    ex_wide divisor = magnitude(b->digits), quotient = magnitude(a->digits) / divisor;
    ex_wide rest = magnitude(a->digits) % divisor, next_quotient, next_rest;
    int scale = a->scale - b->scale, wanted = QUOTIENT_PLACES + (scale > 0 ? scale : 0);
    for (; scale < wanted && scale < MOST_DIGITS && (rest || scale < 0); scale++) {
        if (!multiply(quotient, 10, &next_quotient) || !multiply(rest, 10, &next_rest))
            break;
        quotient = next_quotient + next_rest / divisor;
        rest = next_rest % divisor;
    }
    quotient += rest > divisor - rest;
    return scale >= 0 && make((a->digits < 0) != (b->digits < 0) ? -quotient : quotient,
                              (unsigned)scale, MUX_ITEM_DECIMAL, out);
}

bool mux_ex_calculate_exact(unsigned op, const ex_item *a, const ex_item *b, ex_item *out) {
    unsigned type = a->type == b->type ? a->type : MUX_ITEM_DECIMAL;
    unsigned scale = a->scale > b->scale ? a->scale : b->scale;
    ex_wide left = a->digits, right = b->digits;
    if (op == MUX_TERM_DIVIDE)
        return divide(a, b, out);
    if (op == MUX_TERM_MULTIPLY)
        return multiply(left, right, &left) && make(left, (unsigned)a->scale + b->scale, type, out);
    if (!shift_up(&left, scale - a->scale) || !shift_up(&right, scale - b->scale))
        return false;
    if (op == MUX_TERM_MODULO)
        return make(left % right, scale, type, out);
    if (op == MUX_EXPR_INTEGER_DIVIDE)
        return make(left / right, 0, MUX_ITEM_INTEGER, out);
    __extension__ __int128 sum;
    return !__builtin_add_overflow(left, op == MUX_TERM_ADD ? right : -right, &sum) &&
           make(sum, scale, type, out);
}

static bool rounds_away(unsigned op, ex_wide kept, ex_wide dropped, ex_wide unit) {
    ex_wide size = magnitude(dropped);
    if (op == MUX_TERM_FLOOR || op == MUX_TERM_CEILING)
        return op == MUX_TERM_FLOOR ? dropped < 0 : dropped > 0;
    if (op != MUX_TERM_ROUND && op != MUX_EXPR_ROUND_TO_EVEN)
        return false;
    if (size != unit - size)
        return size > unit - size;
    return op == MUX_TERM_ROUND ? dropped > 0 : kept % 2 != 0;
}

bool mux_ex_round_exact(unsigned op, const ex_item *number, int64_t places, ex_item *out) {
    if (places >= number->scale)
        return make(number->digits, number->scale, number->type, out);
    if (places < number->scale - MOST_DIGITS)
        return make(0, 0, number->type, out);
    ex_wide unit = power_of_ten((unsigned)(number->scale - places));
    ex_wide kept = number->digits / unit, dropped = number->digits % unit;
    if (rounds_away(op, kept, dropped, unit))
        kept += dropped < 0 ? -1 : 1;
    return shift_up(&kept, places < 0 ? (unsigned)-places : 0) &&
           make(kept, places < 0 ? 0 : (unsigned)places, number->type, out);
}
