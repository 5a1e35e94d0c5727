#include "runtime/value/constants.h"

#include <math.h>

#include "runtime/support/intern.h"
#include "runtime/value/needles.h"
#include "runtime/value/ranges.h"

enum {
    FEW = 4, /* comparisons that are not worth a table */
    RANGE_TERMS = 7
};

typedef enum shape {
    STRINGS,
    NUMBERS,
    WORDS,
    NEEDLES,
    RANGES
} shape;

typedef struct mux_constants {
    shape shape;
    mux_intern table;
    size_t longest;
    mux_str list; /* of WORDS */
    mux_needles needles;
    mux_number_ranges ranges;
} mux_constants;

void mux_constants_free(mux_constants *constants) {
    if (!constants)
        return;
    mux_intern_free(&constants->table);
    mux_needles_free(&constants->needles);
    free(constants->ranges.items);
    free(constants);
}

static bool is_same_term(const mux_term *a, const mux_term *b) {
    return a->op == b->op && a->operands == b->operands && a->number == b->number &&
           mux_str_equal(a->text, b->text) && a->name.kinds == b->name.kinds &&
           a->name.match == b->name.match && mux_str_equal(a->name.name, b->name.name) &&
           mux_str_equal(a->name.uri, b->name.uri);
}

static bool gives_text(mux_term_op op) {
    return op == MUX_TERM_SELF || op == MUX_TERM_ATTRIBUTES || op == MUX_TERM_TO_STRING ||
           (op >= MUX_TERM_NAME && op <= MUX_TERM_CONCAT) ||
           (op >= MUX_TERM_SUBSTRING && op <= MUX_TERM_UPPER_CASE && op != MUX_TERM_STRING_LENGTH);
}

/* In postfix, the chain is `x c op`, and then `x c op or` for each further constant. */
static size_t start_of_link(size_t link, size_t size) {
    return link ? link * (size + 3) - 1 : 0;
}

/* The number of x's terms, or 0. */
static size_t match_chain(const mux_tester *tester, shape *found) {
    const mux_term *terms = tester->terms, *end = terms + tester->count;
    if (tester->count < 4 * FEW || end[-1].op != MUX_TERM_OR || end[-2].operands != 2 ||
        (end[-3].op != MUX_TERM_STRING && end[-3].op != MUX_TERM_NUMBER))
        return 0;
    size_t size = tester->count - 3 - tester->plans[tester->count - 4].first;
    if ((tester->count + 1) % (size + 3) || !gives_text(end[-4].op))
        return 0;
    for (size_t link = 0; start_of_link(link, size) < tester->count; link++) {
        const mux_term *own = terms + start_of_link(link, size);
        for (size_t i = 0; i < size; i++)
            if (!is_same_term(&own[i], end - 3 - size + i))
                return 0;
        if (own[size].op != end[-3].op || own[size + 1].op != end[-2].op ||
            (link && own[size + 2].op != MUX_TERM_OR))
            return 0;
    }
    bool has_strings = end[-3].op == MUX_TERM_STRING;
    *found = end[-2].op == MUX_TERM_CONTAINS ? NEEDLES : has_strings ? STRINGS : NUMBERS;
    return end[-2].op == MUX_TERM_EQUAL || (*found == NEEDLES && has_strings) ? size : 0;
}

static bool is_bound(const mux_term *terms, const mux_term *x, mux_term_op open,
                     mux_term_op closed) {
    return is_same_term(terms, x) && terms[1].op == MUX_TERM_NUMBER && isfinite(terms[1].number) &&
           (terms[2].op == open || terms[2].op == closed);
}

static const mux_term *range_at(const mux_tester *tester, size_t link) {
    return tester->terms + start_of_link(link, RANGE_TERMS - 2);
}

/* `x low >= x high <= and`, and then that with `or` for each further range: how many, or 0. Both
 * bounds must be met by the same value, so x is one node. */
static size_t match_ranges(const mux_tester *tester) {
    const mux_term *x = tester->terms;
    size_t count = (tester->count + 1) / (RANGE_TERMS + 1);
    if (count < FEW || (tester->count + 1) % (RANGE_TERMS + 1) || !mux_is_one_node(x))
        return 0;
    for (size_t link = 0; link < count; link++) {
        const mux_term *own = range_at(tester, link);
        if (!is_bound(own, x, MUX_TERM_GREATER, MUX_TERM_GREATER_EQUAL) ||
            !is_bound(own + 3, x, MUX_TERM_LESS, MUX_TERM_LESS_EQUAL) ||
            own[6].op != MUX_TERM_AND || (link && own[7].op != MUX_TERM_OR))
            return 0;
    }
    return count;
}

static bool find_ranges(mux_tester *tester, size_t count) {
    mux_constants *constants = tester->constants = calloc(1, sizeof *constants);
    if (!constants || !MUX_RESERVE(constants->ranges, count))
        return false;
    constants->shape = RANGES;
    for (size_t link = 0; link < count; link++) {
        const mux_term *own = range_at(tester, link);
        double low = own[1].number, high = own[4].number;
        constants->ranges.items[constants->ranges.count++] =
            (mux_number_range){own[2].op == MUX_TERM_GREATER ? nextafter(low, INFINITY) : low,
                               own[5].op == MUX_TERM_LESS ? nextafter(high, -INFINITY) : high};
    }
    mux_ranges_finish(&constants->ranges);
    tester->count = 1;
    return true;
}

static bool is_space(const mux_term *term) {
    return term->op == MUX_TERM_STRING && mux_str_is(term->text, " ");
}

/* `list ' ' x ' ' concat contains`: the number of x's terms, or 0. */
static size_t match_words(const mux_tester *tester) {
    const mux_term *terms = tester->terms, *end = terms + tester->count;
    bool matches = tester->count >= 6 && terms->op == MUX_TERM_STRING && is_space(terms + 1) &&
                   end[-1].op == MUX_TERM_CONTAINS && end[-2].op == MUX_TERM_CONCAT &&
                   end[-2].operands == 3 && is_space(end - 3) &&
                   tester->plans[tester->count - 4].first == 2;
    return matches ? tester->count - 5 : 0;
}

static bool add_key(mux_constants *constants, mux_str key) {
    constants->longest = key.size > constants->longest ? key.size : constants->longest;
    return mux_intern_add(&constants->table, key.size ? key.data : "", key.size) != MUX_NONE;
}

/* Only what has a space on both sides is a word. */
static bool add_words(mux_constants *constants) {
    mux_str list = constants->list;
    bool ok = true;
    for (size_t at = 0, start = 0; ok && at < list.size; at++) {
        if (list.data[at] != ' ')
            continue;
        ok = !start || add_key(constants, (mux_str){list.data + start, at - start});
        start = at + 1;
    }
    return ok;
}

static bool add_constant(mux_constants *constants, const mux_term *term) {
    if (constants->shape == NEEDLES)
        return mux_needles_add(&constants->needles, term->text);
    double number = term->number + 0.0; /* which makes -0 into 0 */
    if (constants->shape == NUMBERS)
        return number != number ||
               add_key(constants, (mux_str){(const char *)&number, sizeof number});
    return add_key(constants, term->text);
}

bool mux_find_constants(mux_tester *tester) {
    size_t ranges = match_ranges(tester);
    if (ranges)
        return find_ranges(tester, ranges);
    shape found = WORDS;
    size_t size = match_words(tester);
    size = size ? size : match_chain(tester, &found);
    if (!size)
        return true;
    mux_constants *constants = tester->constants = calloc(1, sizeof *constants);
    if (!constants)
        return false;
    *constants = (mux_constants){found, .list = tester->terms->text};
    bool ok = found != WORDS || add_words(constants);
    for (size_t link = 0; ok && found != WORDS && start_of_link(link, size) < tester->count; link++)
        ok = add_constant(constants, &tester->terms[start_of_link(link, size) + size]);
    tester->terms += found == WORDS ? 2 : 0;
    tester->count = size;
    return ok && (found != NEEDLES || mux_needles_finish(&constants->needles));
}

static bool has_key(const mux_constants *constants, mux_str key) {
    return key.size <= constants->longest &&
           mux_intern_find(&constants->table, key.size ? key.data : "", key.size) != MUX_NONE;
}

/* A value with a space in it may be several neighbours of the list. */
static bool is_listed(const mux_constants *constants, mux_str text) {
    mux_str list = constants->list;
    if (!text.size || text.size > list.size || !memchr(text.data, ' ', text.size))
        return has_key(constants, text);
    for (size_t at = 1; at + text.size < list.size; at++)
        if (list.data[at - 1] == ' ' && list.data[at + text.size] == ' ' &&
            memcmp(list.data + at, text.data, text.size) == 0)
            return true;
    return false;
}

static bool is_among_constants(mux_machine *machine, const mux_value *value) {
    const mux_constants *constants = machine->tester->constants;
    if (constants->shape == STRINGS)
        return has_key(constants, value->string.text);
    double number = mux_value_number(machine, value) + 0.0;
    if (constants->shape == RANGES)
        return mux_ranges_hold(&constants->ranges, number);
    return has_key(constants, (mux_str){(const char *)&number, sizeof number});
}

bool mux_constants_hold(mux_machine *machine, const mux_value *value) {
    const mux_constants *constants = machine->tester->constants;
    if (constants->shape == WORDS)
        return is_listed(constants, mux_value_string(machine, value).text);
    if (constants->shape == NEEDLES)
        return mux_needles_occur(&constants->needles, mux_value_string(machine, value).text);
    mux_value one = {MUX_VALUE_STRING, .term = value->term};
    if (value->type == MUX_VALUE_STRING) {
        one.string = value->string;
        return is_among_constants(machine, &one);
    }
    for (size_t cursor = 0; mux_value_next(machine, value, &cursor, &one.string, NULL);)
        if (is_among_constants(machine, &one))
            return true;
    return false;
}
