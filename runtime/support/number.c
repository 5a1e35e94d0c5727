#include "runtime/support/number.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    EXACT_DIGITS = 15,    /* so many always fit a double */
    DECIDING_DIGITS = 770 /* later ones matter only in being all zeros or not */
};

typedef enum byte_class {
    BLANKS,
    ZEROS,
    DIGITS
} byte_class;

typedef struct number_reader {
    const char *at, *end;
    mux_number_memo *memo;
    size_t runs_used;
} number_reader;

static bool is_in(byte_class class, char byte) {
    return class == BLANKS ? mux_is_blank(byte)
                           : byte >= '0' && byte <= (class == ZEROS ? '0' : '9');
}

static const char *run_end(byte_class class, const char *at, const char *end) {
    while (at < end && is_in(class, *at))
        at++;
    return at;
}

/* Every parse makes the same calls in the same order, so each call has a remembered run. */
static mux_str take_run(number_reader *reader, byte_class class) {
    const char *from = reader->at;
    if (reader->memo) {
        struct mux_byte_run *run = &reader->memo->runs[reader->runs_used++];
        mux_str whole = reader->memo->text;
        if (from < reader->end && is_in(class, *from)) {
            if (!run->from || from < run->from || from >= run->to)
                *run = (struct mux_byte_run){from, run_end(class, from, whole.data + whole.size)};
            reader->at = run->to < reader->end ? run->to : reader->end;
        }
    } else {
        reader->at = run_end(class, from, reader->end);
    }
    return (mux_str){from, (size_t)(reader->at - from)};
}

static bool take(number_reader *reader, char byte) {
    bool found = reader->at < reader->end && *reader->at == byte;
    reader->at += found;
    return found;
}

/* exponent = ( "e" | "E" ) [ "+" | "-" ] DIGITS; one too large to matter is cut short. */
static bool take_exponent(number_reader *reader, long long *exponent) {
    if (!take(reader, 'e') && !take(reader, 'E'))
        return true;
    bool negative = !take(reader, '+') && take(reader, '-');
    mux_str digits = take_run(reader, DIGITS);
    for (size_t i = 0; i < digits.size && *exponent < 1LL << 50; i++)
        *exponent = *exponent * 10 + (digits.data[i] - '0');
    *exponent = negative ? -*exponent : *exponent;
    return digits.size > 0;
}

/* Copies digits while there is room; true if one left over is not a zero. */
static bool copy_digits(number_reader *reader, mux_str digits, char *out, size_t *size) {
    size_t taken = digits.size < DECIDING_DIGITS - *size ? digits.size : DECIDING_DIGITS - *size;
    memcpy(out + *size, digits.data, taken);
    *size += taken;
    reader->at = digits.data + taken;
    reader->end = digits.data + digits.size;
    take_run(reader, ZEROS);
    return reader->at < reader->end;
}

/* The digits of both parts as one integer, times 10^exponent. strtod is given no decimal point,
 * which is the only thing that the locale could change. */
static double scale_digits(number_reader *reader, mux_str whole, mux_str fraction,
                           long long exponent) {
    char text[DECIDING_DIGITS + 32] = "0";
    size_t size = 1;
    bool inexact = copy_digits(reader, whole, text, &size);
    inexact |= copy_digits(reader, fraction, text, &size);
    exponent += (long long)(whole.size + fraction.size - (size - 1));
    snprintf(text + size, sizeof text - size, "%de%lld", inexact, exponent - 1);
    return strtod(text, NULL);
}

/* number = BLANKS [ "-" ] ( DIGITS [ "." [ DIGITS ] ] | "." DIGITS ) [ exponent ] BLANKS */
static double parse_any(number_reader *reader, bool exponents) {
    take_run(reader, BLANKS);
    bool negative = take(reader, '-');
    size_t zeros = take_run(reader, ZEROS).size;
    mux_str whole = take_run(reader, DIGITS);
    take(reader, '.');
    mux_str padding = take_run(reader, ZEROS), fraction = take_run(reader, DIGITS);
    size_t places = padding.size + fraction.size;
    long long exponent = 0;
    if (zeros + whole.size + places == 0 || (exponents && !take_exponent(reader, &exponent)))
        return NAN;
    reader->runs_used = 6;
    take_run(reader, BLANKS);
    if (reader->at < reader->end)
        return NAN;
    if (whole.size)
        fraction = (mux_str){padding.data, places};
    double number = scale_digits(reader, whole, fraction, exponent - (long long)places);
    return negative ? -number : number;
}

/* A few digits and at most one point: one exact integer over another rounds correctly. */
static bool parse_short(mux_str text, double *number) {
    static const double powers[EXACT_DIGITS + 1] = {1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                    1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
    size_t count = 0, point = SIZE_MAX;
    int64_t digits = 0;
    for (size_t at = text.data[0] == '-'; at < text.size; at++) {
        if (is_in(DIGITS, text.data[at]) && count++ < EXACT_DIGITS)
            digits = digits * 10 + (text.data[at] - '0');
        else if (text.data[at] == '.' && point == SIZE_MAX)
            point = count;
        else
            return false;
    }
    *number = (double)digits / powers[point == SIZE_MAX ? 0 : count - point];
    *number = text.data[0] == '-' ? -*number : *number;
    return count > 0;
}

double mux_number_parse(mux_str text, bool exponents, mux_number_memo *memo) {
    double number;
    if (text.size == 0 || (unsigned char)text.data[0] > '9')
        return NAN;
    if (!memo)
        text = mux_str_trim(text);
    if (text.size && parse_short(text, &number))
        return number;
    return parse_any(&(number_reader){text.data, text.data + text.size, memo, 0}, exponents);
}

/* Writes the fewest digits that identify a positive number, which is 0.DIGITS times 10^result. */
static long shortest_digits(double number, char digits[static 32]) {
    for (int count = number < DBL_MIN ? 1 : EXACT_DIGITS;; count++) {
        char text[48];
        snprintf(text, sizeof text, "%.*e", count - 1, number);
        const char *mark = strrchr(text, 'e');
        long point = strtol(mark + 1, NULL, 10) + 1;
        digits[0] = text[0];
        memcpy(digits + 1, mark - (count - 1), (size_t)count - 1);
        snprintf(text, sizeof text, "%.*se%ld", count, digits, point - count);
        if (count < DBL_DECIMAL_DIG && strtod(text, NULL) != number)
            continue;
        while (digits[count - 1] == '0')
            count--;
        digits[count] = '\0';
        return point;
    }
}

void mux_number_format(double number, mux_buffer *out) {
    if (!isfinite(number)) {
        mux_buffer_puts(out, isnan(number) ? "NaN" : number < 0 ? "-Infinity" : "Infinity");
        return;
    }
    if (fabs(number) < 0x1p53 && number == floor(number)) {
        mux_buffer_printf(out, "%lld", (long long)number);
        return;
    }
    char digits[32];
    long point = shortest_digits(fabs(number), digits), count = (long)strlen(digits);
    if (number < 0)
        mux_buffer_put(out, '-');
    for (long at = point > 0 ? 0 : point - 1; at < count || at < point; at++) {
        if (at == point)
            mux_buffer_put(out, '.');
        mux_buffer_append(out, at >= 0 && at < count ? digits + at : "0", 1);
    }
}

double mux_number_round(double number) {
    double below = floor(number);
    return copysign(number - below >= 0.5 ? below + 1 : below, number);
}
