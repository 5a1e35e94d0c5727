/* Finds a string with given outcomes. It tries guesses that read well first, and then searches. */
#include <math.h>

#include "ir/regular/numbers.h"
#include "ir/regular/search.h"
#include "ir/solver/alphabet/predicates.h"

enum {
    MOST_PLAIN_DECIMALS = 20
};

typedef struct request {
    mux_predicates predicates;
    const bool *outcomes;
    mux_regular within;
    mux_buffer *out;
} request;

static bool is_met(const request *r) {
    mux_regulars *pool = r->predicates.pool;
    mux_str text = mux_buffer_str(r->out);
    for (size_t i = 0; i < r->predicates.count; i++)
        if (mux_predicate_holds(pool, r->predicates.items[i], text) != r->outcomes[i])
            return false;
    return mux_regular_has(pool, r->within, text);
}

/* Tries round numbers near the ends of the interval that the outcomes leave. */
static bool try_numerals(const request *r) {
    double ends[] = {NAN, NAN};
    for (size_t i = 0; i < r->predicates.count; i++) {
        double number = r->predicates.items[i].number;
        if (r->predicates.items[i].relation == MUX_AT_LEAST)
            ends[!r->outcomes[i]] = r->outcomes[i] ? fmax(ends[0], number) : fmin(ends[1], number);
    }
    long double step = 1;
    for (int decimals = 0; !isnan(ends[0]) && decimals <= MOST_PLAIN_DECIMALS;
         decimals++, step /= 10) {
        long double values[] = {0, ends[0], ends[0] + step, ends[1], ends[1] - step, 1};
        for (size_t i = 0; i < MUX_COUNT_OF(values); i++) {
            if (!isfinite(values[i]))
                continue;
            mux_print_decimal(r->out, values[i], decimals);
            if (is_met(r))
                return true;
        }
    }
    return false;
}

static mux_str longest_true(const request *r, mux_relation relation) {
    mux_str longest = {"", 0};
    for (size_t i = 0; i < r->predicates.count; i++) {
        mux_predicate predicate = r->predicates.items[i];
        if (r->outcomes[i] && predicate.relation == relation && predicate.text.size > longest.size)
            longest = predicate.text;
    }
    return longest;
}

/* Tries the true substrings in a row, with `glue` between them and, if `padded`, around them. */
static bool try_joining(const request *r, char glue, bool padded) {
    mux_str start = longest_true(r, MUX_STARTS_WITH), end = longest_true(r, MUX_ENDS_WITH);
    mux_buffer *out = r->out;
    out->size = 0;
    mux_buffer_append(out, start.data, start.size);
    for (size_t i = 0; i < r->predicates.count; i++) {
        mux_predicate part = r->predicates.items[i];
        if (!r->outcomes[i] || part.relation != MUX_CONTAINS ||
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
    return is_met(r);
}

static bool try_guesses(const request *r) {
    if (try_numerals(r))
        return true;
    for (const char *glue = "xyz_"; *glue; glue++)
        if (try_joining(r, *glue, false) || try_joining(r, *glue, true))
            return true;
    return false;
}

static bool search(const request *r) {
    mux_regulars *pool = r->predicates.pool;
    mux_numbers demands = {0};
    mux_regular_push(pool, &demands, mux_regular_minus(pool, r->within, MUX_EMPTY_STRING));
    for (size_t i = 0; i < r->predicates.count; i++) {
        mux_regular passing = mux_predicate_language(pool, r->predicates.items[i]);
        mux_regular_push(pool, &demands, r->outcomes[i] ? passing : mux_regular_not(pool, passing));
    }
    if (mux_regular_find(pool, mux_regular_all_of(pool, &demands), r->out) == MUX_STRING_FOUND)
        return true;
    r->out->size = 0;
    return is_met(r);
}

bool mux_find_string(mux_predicates predicates, const bool *outcomes, mux_regular within,
                     mux_buffer *out) {
    request r = {predicates, outcomes, within, out};
    for (size_t i = 0; i < predicates.count; i++) {
        if (outcomes[i] && predicates.items[i].relation == MUX_EQUALS) {
            out->size = 0;
            mux_buffer_append(out, predicates.items[i].text.data, predicates.items[i].text.size);
            return is_met(&r) && !out->failed;
        }
    }
    return (try_guesses(&r) || search(&r)) && !out->failed;
}
