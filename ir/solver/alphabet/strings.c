/* A string for given outcomes. What reads best is tried first, and a search settles the rest. */
#include <math.h>

#include "ir/regular/numbers.h"
#include "ir/regular/search.h"
#include "ir/solver/alphabet/predicates.h"

enum {
    MOST_PLAIN_DECIMALS = 20
};

typedef struct wish {
    mux_predicates predicates;
    const bool *outcomes;
    mux_regular within;
    mux_buffer *out;
} wish;

static bool is_granted(const wish *w) {
    mux_regulars *pool = w->predicates.pool;
    mux_str text = mux_buffer_str(w->out);
    for (size_t i = 0; i < w->predicates.count; i++)
        if (mux_predicate_holds(pool, w->predicates.items[i], text) != w->outcomes[i])
            return false;
    return mux_regular_has(pool, w->within, text);
}

/* The round numbers near the ends of the interval. */
static bool try_numerals(const wish *w) {
    double ends[] = {NAN, NAN};
    for (size_t i = 0; i < w->predicates.count; i++) {
        double number = w->predicates.items[i].number;
        if (w->predicates.items[i].relation == MUX_AT_LEAST)
            ends[!w->outcomes[i]] = w->outcomes[i] ? fmax(ends[0], number) : fmin(ends[1], number);
    }
    long double step = 1;
    for (int decimals = 0; !isnan(ends[0]) && decimals <= MOST_PLAIN_DECIMALS;
         decimals++, step /= 10) {
        long double values[] = {0, ends[0], ends[0] + step, ends[1], ends[1] - step, 1};
        for (size_t i = 0; i < MUX_COUNT_OF(values); i++) {
            if (!isfinite(values[i]))
                continue;
            mux_print_decimal(w->out, values[i], decimals);
            if (is_granted(w))
                return true;
        }
    }
    return false;
}

static mux_str longest_true(const wish *w, mux_relation relation) {
    mux_str longest = {"", 0};
    for (size_t i = 0; i < w->predicates.count; i++) {
        mux_predicate predicate = w->predicates.items[i];
        if (w->outcomes[i] && predicate.relation == relation && predicate.text.size > longest.size)
            longest = predicate.text;
    }
    return longest;
}

/* The true patterns, in a row with `glue` between them, and with `padded` also around them. */
static bool try_joining(const wish *w, char glue, bool padded) {
    mux_str start = longest_true(w, MUX_STARTS_WITH), end = longest_true(w, MUX_ENDS_WITH);
    mux_buffer *out = w->out;
    out->size = 0;
    mux_buffer_append(out, start.data, start.size);
    for (size_t i = 0; i < w->predicates.count; i++) {
        mux_predicate part = w->predicates.items[i];
        if (!w->outcomes[i] || part.relation != MUX_CONTAINS ||
            mux_predicate_holds(NULL, part, end) ||
            mux_predicate_holds(NULL, part, mux_buffer_str(out)))
            continue;
        if (padded || out->size)
            mux_buffer_put(out, glue);
        mux_buffer_append(out, part.text.data, part.text.size);
    }
    if (padded || !out->size == !end.size)
        mux_buffer_put(out, glue);
    mux_buffer_append(out, end.data, end.size);
    return is_granted(w);
}

static bool try_guesses(const wish *w) {
    if (try_numerals(w))
        return true;
    for (const char *glue = "xyz_"; *glue; glue++)
        if (try_joining(w, *glue, false) || try_joining(w, *glue, true))
            return true;
    return false;
}

static bool search(const wish *w) {
    mux_regulars *pool = w->predicates.pool;
    mux_words demands = {0};
    mux_regular_push(pool, &demands, mux_regular_minus(pool, w->within, MUX_EMPTY_STRING));
    for (size_t i = 0; i < w->predicates.count; i++) {
        mux_regular passing = mux_predicate_language(pool, w->predicates.items[i]);
        mux_regular_push(pool, &demands, w->outcomes[i] ? passing : mux_regular_not(pool, passing));
    }
    if (mux_regular_find(pool, mux_regular_all_of(pool, &demands), w->out) == MUX_STRING_FOUND)
        return true;
    w->out->size = 0;
    return is_granted(w);
}

bool mux_find_string(mux_predicates predicates, const bool *outcomes, mux_regular within,
                     mux_buffer *out) {
    wish w = {predicates, outcomes, within, out};
    for (size_t i = 0; i < predicates.count; i++) {
        if (outcomes[i] && predicates.items[i].relation == MUX_EQUALS) {
            out->size = 0;
            mux_buffer_append(out, predicates.items[i].text.data, predicates.items[i].text.size);
            return is_granted(&w) && !out->failed;
        }
    }
    return (try_guesses(&w) || search(&w)) && !out->failed;
}
