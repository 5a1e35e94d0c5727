#include "runtime/describe/values.h"

#include "runtime/fields/types.h"

enum {
    WHOLE_DIGITS_OF_FLOAT = 15, /* a double holds every integer of so many digits */
    DIGITS_OF_FLOAT = 17        /* the most that a program needs to print a double */
};

static const mux_column_type preferred[] = {MUX_COLUMN_INT,     MUX_COLUMN_FLOAT,
                                            MUX_COLUMN_DECIMAL, MUX_COLUMN_BOOL,
                                            MUX_COLUMN_DATE,    MUX_COLUMN_TIMESTAMP};

static bool is_digit(char byte) {
    return byte >= '0' && byte <= '9';
}

/* 007 and +49 are codes, not amounts. */
static bool is_amount(mux_str text) {
    size_t at = *text.data == '-';
    return *text.data != '+' &&
           !(at + 1 < text.size && text.data[at] == '0' && is_digit(text.data[at + 1]));
}

static bool survives_as_float(mux_str text) {
    size_t digits = 0, at = 0;
    for (; at < text.size && (text.data[at] | 0x20) != 'e'; at++)
        digits += is_digit(text.data[at]) && (digits || text.data[at] != '0');
    bool is_whole = at == text.size && !memchr(text.data, '.', text.size);
    return digits <= (is_whole ? WHOLE_DIGITS_OF_FLOAT : DIGITS_OF_FLOAT);
}

/* Guessing is stricter than converting: a bool field accepts 1, but 1 does not suggest bool. */
static bool looks_like(mux_column_type type, mux_str text) {
    switch (type) {
    case MUX_COLUMN_BOOL:
        return !is_digit(*text.data);
    case MUX_COLUMN_DATE:
        return text.size == strlen("2024-01-31");
    case MUX_COLUMN_TIMESTAMP:
        return true;
    case MUX_COLUMN_FLOAT:
        return is_amount(text) && survives_as_float(text);
    default:
        return is_amount(text);
    }
}

static bool fits(mux_column_type type, mux_str text, mux_column_builder *trial) {
    mux_column_start(trial, &(mux_column){.name = "", .type = type});
    return mux_column_add_converted(trial, text);
}

void mux_path_add_value(mux_path *path, mux_str text, unsigned misfits, mux_column_builder *trial) {
    text = mux_str_trim(text);
    if (!path || !text.size)
        return;
    path->seen |= MUX_SEEN_VALUE;
    path->misfits |= misfits;
    mux_path_offer_sample(path, text);
    for (size_t i = 0; i < MUX_COUNT_OF(preferred); i++) {
        mux_column_type type = preferred[i];
        if (!(path->misfits >> type & 1) && !(looks_like(type, text) && fits(type, text, trial)))
            path->misfits |= 1U << type;
    }
}

mux_column_type mux_path_type(const mux_path *path) {
    if (path->seen & (MUX_SEEN_OBJECT | MUX_SEEN_ARRAY))
        return MUX_COLUMN_JSON;
    bool is_plain =
        path->sample_size && (path->seen & (MUX_SEEN_VALUE | MUX_SEEN_PARENT)) == MUX_SEEN_VALUE;
    for (size_t i = 0; is_plain && i < MUX_COUNT_OF(preferred); i++)
        if (!(path->misfits >> preferred[i] & 1))
            return preferred[i];
    return MUX_COLUMN_STRING;
}
