/* The numerals that round into an interval form a regular language, and so do the strings that pass
 * a pattern. So a breadth-first search that keeps one string for each state of the product either
 * finds a numeral or shows that there is none. */
#include "ir/solver/alphabet/numerals.h"

#include <float.h>
#include <math.h>
#include <stdio.h>

#include "runtime/support/intern.h"

enum {
    MOST_PLAIN_DECIMALS = 20,
    MOST_STATES = 50000
};

/* With a point, whatever the locale. */
static void print_decimal(mux_buffer *out, long double value, int decimals) {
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

typedef struct search {
    mux_predicates predicates;
    const bool *outcomes;
    double ends[2]; /* of the interval: the first is in it, the second is not; NaN for none */
    mux_buffer texts[2];
    mux_decimal thresholds[2]; /* in those texts */
    mux_intern states;
    MUX_ARRAY(mux_str) queue;
    mux_arena strings;
    mux_buffer state;
} search;

/* The round numbers near the ends settle nearly every search, and read best. */
static bool try_plain_numerals(const search *s, mux_buffer *out) {
    long double step = 1;
    for (int decimals = 0; decimals <= MOST_PLAIN_DECIMALS; decimals++, step /= 10) {
        long double values[] = {0, s->ends[0], s->ends[0] + step, s->ends[1], s->ends[1] - step, 1};
        for (size_t i = 0; i < MUX_COUNT_OF(values); i++) {
            if (!isfinite(values[i]))
                continue;
            print_decimal(out, values[i], decimals);
            if (mux_has_outcomes(s->predicates, s->outcomes, mux_buffer_str(out)))
                return true;
        }
    }
    return false;
}

/* Infinity stands where the next double would, if there were one. */
static long double widen(double value) {
    return isinf(value) ? copysignl(ldexpl(1, DBL_MAX_EXP), value) : value;
}

/* The exact value at which rounding starts to give `end`. */
static mux_decimal threshold_of(double end, mux_buffer *out) {
    if (isnan(end) || end == -INFINITY)
        return (mux_decimal){.phase = MUX_DECIMAL_BROKEN};
    print_decimal(out, (widen(nextafter(end, -INFINITY)) + widen(end)) / 2, MUX_FRACTION_DIGITS);
    while (out->size && out->data[out->size - 1] == '0')
        out->size--;
    return mux_read_decimal(mux_buffer_str(out));
}

static size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

/* All that the digits so far mean for how the finished numeral will compare with the threshold. */
static void note_comparison(mux_buffer *state, mux_decimal read, mux_decimal threshold) {
    int order = 0;
    for (size_t i = 0; !order && i < read.whole.size + read.fraction.size; i++)
        order = mux_decimal_digit(read, i) - mux_decimal_digit(threshold, i);
    size_t progress[] = {smaller(read.whole.size, threshold.whole.size + 1),
                         (size_t)(order > 0) + (order >= 0),
                         order ? 0 : smaller(read.fraction.size, threshold.fraction.size)};
    mux_buffer_append(state, progress, sizeof progress);
}

/* How much of the constant the string's end has matched. */
static size_t overlap(mux_predicate predicate, mux_str text) {
    bool anchored = predicate.relation == MUX_EQUALS || predicate.relation == MUX_STARTS_WITH;
    for (size_t size = smaller(text.size, predicate.text.size); size > 0; size--)
        if ((!anchored || size == text.size) &&
            memcmp(text.data + text.size - size, predicate.text.data, size) == 0)
            return size;
    return 0;
}

/* False if no longer string can have the outcomes either. */
static bool note_state(search *s, mux_str text) {
    mux_decimal read = mux_read_decimal(text);
    if (read.phase != MUX_DECIMAL_BEFORE && (read.negative ? s->ends[0] > 0 : s->ends[1] <= 0))
        return false;
    s->state.size = 0;
    mux_buffer_put(&s->state, (char)(read.phase * 2 + read.negative));
    for (size_t i = 0; i < 2; i++)
        if (s->thresholds[i].phase != MUX_DECIMAL_BROKEN &&
            s->thresholds[i].negative == read.negative)
            note_comparison(&s->state, read, s->thresholds[i]);
    for (size_t i = 0; i < s->predicates.count; i++) {
        mux_predicate predicate = s->predicates.items[i];
        if (predicate.relation == MUX_AT_LEAST)
            continue;
        bool lasts = predicate.relation == MUX_STARTS_WITH || predicate.relation == MUX_CONTAINS;
        bool settled = lasts && mux_predicate_holds(predicate, text);
        size_t matched = settled ? SIZE_MAX : overlap(predicate, text);
        if (s->outcomes[i] ? predicate.relation == MUX_STARTS_WITH && matched < text.size : settled)
            return false;
        mux_buffer_append(&s->state, &matched, sizeof matched);
    }
    return read.phase != MUX_DECIMAL_BROKEN;
}

static mux_numeral_search explore(search *s, mux_buffer *out) {
    if (!MUX_PUSH(s->queue, mux_str_of("")))
        return MUX_NUMERAL_UNSETTLED;
    for (size_t next = 0; next < s->queue.count; next++) {
        for (const char *letter = MUX_NUMERAL_LETTERS; *letter; letter++) {
            out->size = 0;
            mux_buffer_append(out, s->queue.items[next].data, s->queue.items[next].size);
            mux_buffer_put(out, *letter);
            mux_str text = mux_buffer_str(out);
            size_t known = s->states.keys.count;
            if (!note_state(s, text))
                continue;
            uint32_t state = mux_intern_add(&s->states, s->state.data, s->state.size);
            if (state < known)
                continue;
            if (mux_has_outcomes(s->predicates, s->outcomes, text))
                return MUX_NUMERAL_FOUND;
            if (state > MOST_STATES || !MUX_PUSH(s->queue, mux_arena_str(&s->strings, text)))
                return MUX_NUMERAL_UNSETTLED;
        }
    }
    return MUX_NO_NUMERAL;
}

mux_numeral_search mux_find_numeral(mux_predicates predicates, const bool *outcomes,
                                    mux_buffer *out) {
    search s = {.predicates = predicates, .outcomes = outcomes, .ends = {NAN, NAN}};
    for (size_t i = 0; i < predicates.count; i++) {
        double number = predicates.items[i].number;
        if (predicates.items[i].relation == MUX_AT_LEAST)
            s.ends[!outcomes[i]] = outcomes[i] ? fmax(s.ends[0], number) : fmin(s.ends[1], number);
    }
    if (try_plain_numerals(&s, out))
        return MUX_NUMERAL_FOUND;
    for (size_t i = 0; i < 2; i++)
        s.thresholds[i] = threshold_of(s.ends[i], &s.texts[i]);
    mux_numeral_search result = explore(&s, out);
    bool failed =
        out->failed || s.state.failed || s.strings.failed || s.texts[0].failed || s.texts[1].failed;
    mux_buffer_free(&s.texts[0]);
    mux_buffer_free(&s.texts[1]);
    mux_buffer_free(&s.state);
    mux_intern_free(&s.states);
    mux_arena_free(&s.strings);
    free(s.queue.items);
    return failed ? MUX_NUMERAL_UNSETTLED : result;
}
