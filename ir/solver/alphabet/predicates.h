/* Tests of one string against constants: which outcomes a string can have together, and a string
 * for each. */
#pragma once

#include "ir/regular/regular.h"
#include "ir/symbolic/bdd.h"
#include "runtime/abi/conditions.h"

typedef enum mux_relation {
    MUX_EQUALS,
    MUX_STARTS_WITH, /* in these three, `text` is not empty */
    MUX_ENDS_WITH,
    MUX_CONTAINS,
    MUX_AT_LEAST, /* with minus infinity: the string is a number */
    MUX_IN_LANGUAGE
} mux_relation;

extern const mux_term_op mux_relation_ops[];

typedef struct mux_predicate {
    mux_relation relation;
    mux_str text;
    double number;
    mux_regular language;
} mux_predicate;

/* Distinct predicates of one string. If any is numeric, one is "at least minus infinity". The
 * outcome of items[i] is the variable `first + i`. */
typedef struct mux_predicates {
    const mux_predicate *items;
    size_t count;
    uint32_t first;
    mux_regulars *pool;
} mux_predicates;

/* Whether XML can hold all its characters. */
bool mux_is_xml_text(mux_str text);

bool mux_predicate_holds(mux_regulars *pool, mux_predicate predicate, mux_str text);

/* The outcomes of one string, as a cube. */
mux_bdd mux_outcomes_of(mux_bdd_session *session, mux_predicates predicates, mux_str text);

/* The outcomes of the strings of a language. If that takes too much work, it looks only at pairs of
 * predicates, and gives a superset. */
mux_bdd mux_possible_outcomes(mux_bdd_session *session, mux_predicates predicates,
                              mux_regular within);

mux_regular mux_predicate_language(mux_regulars *pool, mux_predicate predicate);

/* Replaces `out` with a short string of the language that has these outcomes, one for each
 * predicate. It is empty only if it must be. */
bool mux_find_string(mux_predicates predicates, const bool *outcomes, mux_regular within,
                     mux_buffer *out);
