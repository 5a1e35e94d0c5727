/* Tests of one string against constants: which outcomes a string can have together, and a string
 * for each. */
#pragma once

#include "ir/symbolic/bdd.h"
#include "runtime/support/buffer.h"

typedef enum mux_relation {
    MUX_EQUALS,
    MUX_STARTS_WITH, /* in these three, `text` is not empty */
    MUX_ENDS_WITH,
    MUX_CONTAINS,
    MUX_AT_LEAST /* with minus infinity: the string is a number */
} mux_relation;

typedef struct mux_predicate {
    mux_relation relation;
    mux_str text;
    double number;
} mux_predicate;

/* Distinct predicates of one string. If any is numeric, one is "at least minus infinity". The
 * outcome of items[i] is the variable `first + i`. */
typedef struct mux_predicates {
    const mux_predicate *items;
    size_t count;
    uint32_t first;
} mux_predicates;

/* Whether XML can hold all its characters. */
bool mux_is_xml_text(mux_str text);

bool mux_predicate_holds(mux_predicate predicate, mux_str text);

/* The outcomes of one string, as a cube. */
mux_bdd mux_outcomes_of(mux_bdd_session *session, mux_predicates predicates, mux_str text);

/* The outcomes of all strings. There may be more, if a string is tested both as a number and for
 * so many runs of digits that the combinations cannot be gone through. */
mux_bdd mux_possible_outcomes(mux_bdd_session *session, mux_predicates predicates);

/* Holds for every string of white space, and for no string with anything else in a true test. */
mux_bdd mux_blank_outcomes(mux_bdd_session *session, mux_predicates predicates);

/* Holds for every string that is `text` once its white space is collapsed, and for some more. */
mux_bdd mux_padded_outcomes(mux_bdd_session *session, mux_predicates predicates, mux_str text);

/* Whether the string has these outcomes, one for each predicate. */
bool mux_has_outcomes(mux_predicates predicates, const bool *outcomes, mux_str text);

/* Replaces `out` with a short string that has these outcomes. It is empty only if it must be. */
bool mux_find_string(mux_predicates predicates, const bool *outcomes, mux_buffer *out);
