#include "ir/solver/alphabet/predicates.h"

#include "ir/regular/condition.h"
#include "ir/regular/numbers.h"
#include "ir/regular/search.h"
#include "ir/value/decimal.h"
#include "runtime/support/utf8.h"

enum {
    MOST_AT_ONCE = 12, /* patterns, each of which can double the outcomes */
    MOST_PAIRED = 200
};

const mux_term_op mux_relation_ops[] = {
    [MUX_EQUALS] = MUX_TERM_EQUAL,           [MUX_STARTS_WITH] = MUX_TERM_STARTS_WITH,
    [MUX_ENDS_WITH] = MUX_TERM_ENDS_WITH,    [MUX_CONTAINS] = MUX_TERM_CONTAINS,
    [MUX_AT_LEAST] = MUX_TERM_GREATER_EQUAL, [MUX_IN_LANGUAGE] = MUX_TERM_MATCHES};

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

bool mux_predicate_holds(mux_regulars *pool, mux_predicate predicate, mux_str text) {
    mux_str part = predicate.text;
    if (predicate.relation == MUX_IN_LANGUAGE)
        return mux_regular_has(pool, predicate.language, text);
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

mux_regular mux_predicate_language(mux_regulars *pool, mux_predicate predicate) {
    if (predicate.relation == MUX_IN_LANGUAGE)
        return predicate.language;
    return predicate.relation == MUX_AT_LEAST
               ? mux_numerals_from(pool, predicate.number)
               : mux_regular_of_relation(pool, mux_relation_ops[predicate.relation],
                                         predicate.text);
}

static mux_bdd outcome(mux_predicates predicates, size_t index, bool value) {
    return mux_bdd_literal(predicates.first + (uint32_t)index, value);
}

mux_bdd mux_outcomes_of(mux_bdd_session *session, mux_predicates predicates, mux_str text) {
    size_t mark = mux_bdd_mark(session);
    mux_bdd cube = MUX_BDD_TRUE;
    for (size_t i = predicates.count; i--;) {
        bool holds = mux_predicate_holds(predicates.pool, predicates.items[i], text);
        cube = mux_bdd_and(session, outcome(predicates, i, holds), cube);
    }
    return mux_bdd_release_but(session, mark, cube);
}

static bool may_be_in_number(mux_predicate predicate) {
    return is_made_of(predicate.text, "0123456789.-" MUX_WHITE_SPACE);
}

/* What `a` being true implies for `b`, where their constants alone show it. */
static mux_bdd consequence(mux_predicates predicates, size_t a_index, size_t b_index) {
    mux_predicate a = predicates.items[a_index], b = predicates.items[b_index];
    mux_bdd holds = outcome(predicates, b_index, true), fails = outcome(predicates, b_index, false);
    if (a.relation == MUX_IN_LANGUAGE || b.relation == MUX_IN_LANGUAGE)
        return MUX_BDD_TRUE;
    if (a.relation == MUX_AT_LEAST && b.relation == MUX_AT_LEAST)
        return a.number > b.number ? holds : MUX_BDD_TRUE;
    if (b.relation == MUX_AT_LEAST)
        return may_be_in_number(a) ? MUX_BDD_TRUE : fails;
    if (a.relation == MUX_AT_LEAST || (a.relation != b.relation && b.relation != MUX_CONTAINS))
        return MUX_BDD_TRUE;
    if (mux_predicate_holds(NULL, b, a.text))
        return holds;
    return b.relation == MUX_CONTAINS || mux_predicate_holds(NULL, a, b.text) ? MUX_BDD_TRUE
                                                                              : fails;
}

/* The consequences among the predicates, for strings that equal no constant. */
static mux_bdd all_consequences(mux_bdd_session *session, mux_predicates predicates) {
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

/* Whether every outcome that obeys those consequences has a string. For substrings it has: join the
 * true ones with a letter that none of them contains. But a number cannot be joined so. */
static bool consequences_suffice(mux_predicates predicates) {
    bool has_number = false, has_digits = false;
    for (const mux_predicate *p = predicates.items; p < predicates.items + predicates.count; p++) {
        if (p->relation == MUX_IN_LANGUAGE)
            return false;
        has_number |= p->relation == MUX_AT_LEAST;
        has_digits |=
            p->relation > MUX_EQUALS && p->relation < MUX_AT_LEAST && may_be_in_number(*p);
    }
    return !has_number || !has_digits;
}

/* languages[0] has the strings to survey, and languages[i + 1] is that of predicate indices[i]. */
typedef struct survey {
    mux_bdd_session *session;
    mux_predicates predicates;
    mux_numbers languages, indices;
} survey;

/* The outcomes of `count` predicates, whose languages follow the first; or all, if it gives up. */
static mux_bdd survey_together(const survey *s, const mux_regular *languages,
                               const uint32_t *indices, size_t count, bool *complete) {
    mux_intern found = {0};
    *complete = mux_regular_outcomes(s->predicates.pool, languages, count + 1, &found);
    size_t mark = mux_bdd_mark(s->session);
    mux_bdd all = *complete ? MUX_BDD_FALSE : MUX_BDD_TRUE;
    for (size_t k = 0; *complete && k < found.keys.count; k++) {
        mux_bdd cube = MUX_BDD_TRUE;
        for (size_t i = count; i--;)
            cube = mux_bdd_and(
                s->session, outcome(s->predicates, indices[i], found.keys.items[k].data[i]), cube);
        all = mux_bdd_release_but(s->session, mark, mux_bdd_or(s->session, all, cube));
    }
    mux_intern_free(&found);
    return all;
}

/* A superset: each predicate within the language, then each pair that is not yet settled. */
static mux_bdd survey_pairs(const survey *s) {
    const uint32_t *indices = s->indices.items, *languages = s->languages.items;
    const mux_predicate *items = s->predicates.items;
    size_t count = s->indices.count, mark = mux_bdd_mark(s->session);
    mux_bdd all = MUX_BDD_TRUE;
    bool complete = true;
    for (size_t a = count; a-- && complete;) {
        mux_bdd rule = survey_together(s, (uint32_t[]){languages[0], languages[a + 1]}, &indices[a],
                                       1, &complete);
        for (size_t b = a + 1; b < count && count <= MOST_PAIRED && complete; b++)
            if (!consequences_suffice((mux_predicates){
                    (mux_predicate[]){items[indices[a]], items[indices[b]]}, .count = 2}))
                rule = mux_bdd_and(
                    s->session, rule,
                    survey_together(
                        s, (uint32_t[]){MUX_ANY_STRING, languages[a + 1], languages[b + 1]},
                        (uint32_t[]){indices[a], indices[b]}, 2, &complete));
        all = mux_bdd_release_but(s->session, mark, mux_bdd_and(s->session, rule, all));
    }
    return all;
}

/* The outcomes of the strings of `within` that equal no constant. */
static mux_bdd unequal_outcomes(mux_bdd_session *session, mux_predicates predicates,
                                mux_regular within) {
    mux_bdd plain = all_consequences(session, predicates);
    mux_regulars *pool = predicates.pool;
    if (mux_regular_not(pool, within) <= MUX_EMPTY_STRING && consequences_suffice(predicates))
        return plain;
    survey s = {session, .predicates = predicates};
    mux_numbers constants = {0};
    size_t patterns = 0;
    mux_regular_push(pool, &s.languages, within);
    for (uint32_t i = 0; i < predicates.count; i++) {
        mux_relation relation = predicates.items[i].relation;
        mux_regular_push(pool, relation == MUX_EQUALS ? &constants : &s.languages,
                         mux_predicate_language(pool, predicates.items[i]));
        if (relation != MUX_EQUALS)
            mux_regular_push(pool, &s.indices, i);
        patterns += relation == MUX_CONTAINS || relation == MUX_IN_LANGUAGE;
    }
    within = mux_regular_minus(pool, within, mux_regular_any_of(pool, &constants));
    mux_bdd found = MUX_BDD_TRUE;
    if (!pool->failed) {
        bool complete = false;
        s.languages.items[0] = within;
        if (patterns <= MOST_AT_ONCE)
            found =
                survey_together(&s, s.languages.items, s.indices.items, s.indices.count, &complete);
        found = complete ? found : survey_pairs(&s);
    }
    free(s.languages.items);
    free(s.indices.items);
    return mux_bdd_and(session, plain, found);
}

mux_bdd mux_possible_outcomes(mux_bdd_session *session, mux_predicates predicates,
                              mux_regular within) {
    size_t mark = mux_bdd_mark(session);
    mux_bdd possible = unequal_outcomes(session, predicates, within);
    for (const mux_predicate *p = predicates.items; p < predicates.items + predicates.count; p++) {
        if (p->relation != MUX_EQUALS || !mux_regular_has(predicates.pool, within, p->text))
            continue;
        mux_bdd equal = mux_outcomes_of(session, predicates, p->text);
        possible = mux_bdd_release_but(session, mark, mux_bdd_or(session, possible, equal));
    }
    return mux_bdd_release_but(session, mark, possible);
}
