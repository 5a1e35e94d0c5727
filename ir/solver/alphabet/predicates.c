#include "ir/solver/alphabet/predicates.h"

#include <math.h>

#include "ir/solver/alphabet/numerals.h"
#include "runtime/support/array.h"
#include "runtime/support/utf8.h"

enum {
    MOST_MIXED_CASES = 512,   /* of numeric and textual outcomes, each settled by a search */
    FIRST_RARE_LETTER = 0x100 /* where the search for a letter that no constant has starts */
};

static bool is_pattern(mux_predicate predicate) {
    return predicate.relation != MUX_EQUALS && predicate.relation != MUX_AT_LEAST;
}

static bool is_number_test(mux_predicate predicate) {
    return predicate.relation == MUX_AT_LEAST && predicate.number == -INFINITY;
}

static bool is_made_of(mux_str text, const char *letters) {
    for (size_t i = 0; i < text.size; i++)
        if (!text.data[i] || !strchr(letters, text.data[i]))
            return false;
    return true;
}

bool mux_is_xml_text(mux_str text) {
    for (size_t at = 0, size; at < text.size; at += size) {
        uint32_t letter = 0;
        size = mux_decode_character(text, at, &letter);
        if (letter < ' ' ? !letter || !strchr(MUX_WHITE_SPACE, (int)letter)
                         : letter == 0xFFFE || letter == 0xFFFF)
            return false;
    }
    return true;
}

bool mux_predicate_holds(mux_predicate predicate, mux_str text) {
    mux_str part = predicate.text;
    if (predicate.relation == MUX_AT_LEAST)
        return mux_numeral_value(text) >= predicate.number;
    if (part.size > text.size)
        return false;
    switch (predicate.relation) {
    case MUX_STARTS_WITH:
        return memcmp(text.data, part.data, part.size) == 0;
    case MUX_ENDS_WITH:
        return memcmp(text.data + text.size - part.size, part.data, part.size) == 0;
    case MUX_CONTAINS:
        return memmem(text.data, text.size, part.data, part.size) != NULL;
    default:
        return mux_str_equal(text, part);
    }
}

bool mux_has_outcomes(mux_predicates predicates, const bool *outcomes, mux_str text) {
    const mux_predicate *items = predicates.items;
    for (size_t i = 0; i < predicates.count; i++)
        if (items[i].relation != MUX_AT_LEAST && mux_predicate_holds(items[i], text) != outcomes[i])
            return false;
    double value = mux_numeral_value(text);
    for (size_t i = 0; i < predicates.count; i++)
        if (items[i].relation == MUX_AT_LEAST && (value >= items[i].number) != outcomes[i])
            return false;
    return true;
}

static mux_bdd outcome(mux_predicates predicates, size_t index, bool value) {
    return mux_bdd_literal(predicates.first + (uint32_t)index, value);
}

mux_bdd mux_outcomes_of(mux_bdd_session *session, mux_predicates predicates, mux_str text) {
    size_t mark = mux_bdd_mark(session);
    mux_bdd cube = MUX_BDD_TRUE;
    for (size_t i = predicates.count; i--;) {
        bool holds = mux_predicate_holds(predicates.items[i], text);
        cube = mux_bdd_and(session, outcome(predicates, i, holds), cube);
    }
    return mux_bdd_release_but(session, mark, cube);
}

mux_bdd mux_blank_outcomes(mux_bdd_session *session, mux_predicates predicates) {
    mux_bdd cube = MUX_BDD_TRUE;
    for (size_t i = predicates.count; i--;) {
        mux_predicate predicate = predicates.items[i];
        if (predicate.relation == MUX_AT_LEAST || !is_made_of(predicate.text, MUX_WHITE_SPACE))
            cube = mux_bdd_and(session, outcome(predicates, i, false), cube);
    }
    return cube;
}

static bool is_blank_at(mux_str text, size_t at) {
    return is_made_of((mux_str){text.data + at, 1}, MUX_WHITE_SPACE);
}

static bool has_blank(mux_str text) {
    for (size_t at = 0; at < text.size; at++)
        if (is_blank_at(text, at))
            return true;
    return false;
}

static bool is_equal_but_for_blanks(mux_str a, mux_str b) {
    for (size_t i = 0, k = 0;; i++, k++) {
        while (i < a.size && is_blank_at(a, i))
            i++;
        while (k < b.size && is_blank_at(b, k))
            k++;
        if (i == a.size || k == b.size || a.data[i] != b.data[k])
            return i == a.size && k == b.size;
    }
}

/* More blanks can spoil a match at either end, and help only a constant that has one. */
static bool may_hang_on_blanks(mux_predicate predicate, mux_str text) {
    if (predicate.relation == MUX_EQUALS)
        return is_equal_but_for_blanks(predicate.text, text);
    return is_pattern(predicate) &&
           (has_blank(predicate.text) ||
            (predicate.relation != MUX_CONTAINS && mux_predicate_holds(predicate, text)));
}

mux_bdd mux_padded_outcomes(mux_bdd_session *session, mux_predicates predicates, mux_str text) {
    size_t mark = mux_bdd_mark(session);
    mux_bdd cube = MUX_BDD_TRUE;
    for (size_t i = predicates.count; i--;) {
        bool holds = mux_predicate_holds(predicates.items[i], text);
        if (!may_hang_on_blanks(predicates.items[i], text))
            cube = mux_bdd_and(session, outcome(predicates, i, holds), cube);
    }
    return mux_bdd_release_but(session, mark, cube);
}

/* What `a` being true says of `b`, neither being an equality. */
static mux_bdd consequence(mux_predicates predicates, size_t a_index, size_t b_index) {
    mux_predicate a = predicates.items[a_index], b = predicates.items[b_index];
    mux_bdd holds = outcome(predicates, b_index, true), fails = outcome(predicates, b_index, false);
    if (a.relation == MUX_AT_LEAST && b.relation == MUX_AT_LEAST)
        return a.number > b.number ? holds : MUX_BDD_TRUE;
    if (b.relation == MUX_AT_LEAST)
        return is_made_of(a.text, MUX_NUMERAL_LETTERS) ? MUX_BDD_TRUE : fails;
    if (a.relation == MUX_AT_LEAST || (a.relation != b.relation && b.relation != MUX_CONTAINS))
        return MUX_BDD_TRUE;
    if (mux_predicate_holds(b, a.text))
        return holds;
    return b.relation == MUX_CONTAINS || mux_predicate_holds(a, b.text) ? MUX_BDD_TRUE : fails;
}

/* The outcomes of strings that equal no constant. Pairs say it all, unless the string is a number:
 * the true patterns can be joined by a letter that none of them has. */
static mux_bdd unequal_outcomes(mux_bdd_session *session, mux_predicates predicates) {
    size_t mark = mux_bdd_mark(session);
    mux_bdd all = MUX_BDD_TRUE;
    for (size_t a = predicates.count; a--;) {
        mux_bdd follows = predicates.items[a].relation != MUX_EQUALS;
        for (size_t b = predicates.count; follows != MUX_BDD_FALSE && b--;)
            if (predicates.items[b].relation != MUX_EQUALS && a != b)
                follows = mux_bdd_and(session, consequence(predicates, a, b), follows);
        mux_bdd rule = mux_bdd_implies(session, outcome(predicates, a, true), follows);
        all = mux_bdd_release_but(session, mark, mux_bdd_and(session, rule, all));
    }
    return all;
}

/* The outcomes in which the string is a number that some pattern could be part of. */
static mux_bdd mixed_outcomes(mux_predicates predicates) {
    mux_bdd number = MUX_BDD_FALSE;
    bool has_digits = false;
    for (size_t i = 0; i < predicates.count; i++) {
        mux_predicate predicate = predicates.items[i];
        if (is_number_test(predicate))
            number = outcome(predicates, i, true);
        has_digits |= is_pattern(predicate) && is_made_of(predicate.text, MUX_NUMERAL_LETTERS);
    }
    return has_digits ? number : MUX_BDD_FALSE;
}

static mux_bdd without_impossible_numbers(mux_bdd_session *session, mux_predicates predicates,
                                          mux_bdd possible) {
    mux_bdd rest = mux_bdd_and(session, possible, mixed_outcomes(predicates));
    if (rest == MUX_BDD_FALSE)
        return possible;
    mux_bdd variables = mux_bdd_range(session, predicates.first, (uint32_t)predicates.count);
    bool *values = calloc(predicates.first + predicates.count, sizeof *values);
    mux_buffer numeral = {0};
    for (int cases = 0; values && rest != MUX_BDD_FALSE && cases < MOST_MIXED_CASES; cases++) {
        mux_bdd cube = mux_bdd_pick(session, rest, variables);
        mux_bdd_solve(cube, values);
        if (mux_find_numeral(predicates, values + predicates.first, &numeral) == MUX_NO_NUMERAL)
            possible = mux_bdd_and_not(session, possible, cube);
        rest = mux_bdd_and_not(session, rest, cube);
    }
    mux_buffer_free(&numeral);
    free(values);
    return possible;
}

mux_bdd mux_possible_outcomes(mux_bdd_session *session, mux_predicates predicates) {
    size_t mark = mux_bdd_mark(session);
    mux_bdd possible =
        without_impossible_numbers(session, predicates, unequal_outcomes(session, predicates));
    for (size_t i = 0; i < predicates.count; i++) {
        if (predicates.items[i].relation != MUX_EQUALS)
            continue;
        mux_bdd equal = mux_outcomes_of(session, predicates, predicates.items[i].text);
        possible = mux_bdd_release_but(session, mark, mux_bdd_or(session, possible, equal));
    }
    return mux_bdd_release_but(session, mark, possible);
}

static mux_str longest_true(mux_predicates predicates, const bool *outcomes,
                            mux_relation relation) {
    mux_str longest = {"", 0};
    for (size_t i = 0; i < predicates.count; i++) {
        mux_predicate predicate = predicates.items[i];
        if (outcomes[i] && predicate.relation == relation && predicate.text.size > longest.size)
            longest = predicate.text;
    }
    return longest;
}

/* The true patterns, in a row with `glue` between them, and with `padded` also around them. */
static bool join(mux_predicates predicates, const bool *outcomes, uint32_t glue, bool padded,
                 mux_buffer *out) {
    mux_str start = longest_true(predicates, outcomes, MUX_STARTS_WITH);
    mux_str end = longest_true(predicates, outcomes, MUX_ENDS_WITH);
    out->size = 0;
    mux_buffer_append(out, start.data, start.size);
    for (size_t i = 0; i < predicates.count; i++) {
        mux_predicate part = predicates.items[i];
        if (!outcomes[i] || part.relation != MUX_CONTAINS || mux_predicate_holds(part, end) ||
            mux_predicate_holds(part, mux_buffer_str(out)))
            continue;
        if (padded || out->size)
            mux_encode_character(out, glue);
        mux_buffer_append(out, part.text.data, part.text.size);
    }
    if (padded || !out->size == !end.size)
        mux_encode_character(out, glue);
    mux_buffer_append(out, end.data, end.size);
    return mux_has_outcomes(predicates, outcomes, mux_buffer_str(out));
}

static bool find_text(mux_predicates predicates, const bool *outcomes, mux_buffer *out) {
    for (const char *glue = "xyz_"; *glue; glue++)
        if (join(predicates, outcomes, (uint32_t)*glue, false, out) ||
            join(predicates, outcomes, (uint32_t)*glue, true, out))
            return true;
    size_t letters = 0;
    for (size_t i = 0; i < predicates.count; i++)
        letters += predicates.items[i].text.size;
    for (uint32_t glue = FIRST_RARE_LETTER; glue <= FIRST_RARE_LETTER + letters; glue++)
        if (mux_is_high_surrogate(glue) || join(predicates, outcomes, glue, true, out))
            return !mux_is_high_surrogate(glue);
    return false;
}

bool mux_find_string(mux_predicates predicates, const bool *outcomes, mux_buffer *out) {
    bool is_number = false;
    for (size_t i = 0; i < predicates.count; i++) {
        mux_predicate predicate = predicates.items[i];
        is_number |= outcomes[i] && is_number_test(predicate);
        if (outcomes[i] && predicate.relation == MUX_EQUALS) {
            out->size = 0;
            mux_buffer_append(out, predicate.text.data, predicate.text.size);
            return !out->failed;
        }
    }
    bool found = is_number ? mux_find_numeral(predicates, outcomes, out) == MUX_NUMERAL_FOUND
                           : find_text(predicates, outcomes, out);
    return found && !out->failed;
}
