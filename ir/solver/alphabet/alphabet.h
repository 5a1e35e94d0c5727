/* The alphabet: all that a set of tests can see of one node of an XML document, as Boolean
 * variables. A letter has the node's kind; its prefix, URI and local name, each as a binary code;
 * and a bit for each atom (atoms.h). Any other value test is a free bit, so call mux_split_values
 * first.
 *
 * To use one: init, add every test, place every test, open a session, build, and then ask. */
#pragma once

#include "ir/solver/alphabet/atoms.h"

typedef enum mux_name_part {
    MUX_PART_PREFIX,
    MUX_PART_URI,
    MUX_PART_LOCAL,
    MUX_PART_COUNT
} mux_name_part;

/* Code 0 is the empty string. The codes past the last word stand for all unmentioned words. */
typedef struct mux_name_field {
    mux_intern words;
    uint32_t first, width;
} mux_name_field;

/* A string that atoms test. The variable `present` says that it exists; its predicates' follow. */
typedef struct mux_subject {
    mux_name_test name; /* as in an atom */
    MUX_ARRAY(mux_predicate) predicates;
    uint32_t present;
    mux_bdd possible;
    mux_map *outcomes; /* of each language that a schema has asked about */
} mux_subject;

/* Where to find a value test: a predicate of a subject, or without a subject its own variable. */
typedef struct mux_alphabet_value {
    mux_formula test;
    mux_value_atom atom;
    uint32_t subject, predicate, variable; /* MUX_NONE where unused */
} mux_alphabet_value;

typedef struct mux_alphabet {
    const mux_logic *logic; /* both borrowed */
    mux_regulars *pool;
    mux_view view;
    mux_name_field fields[MUX_PART_COUNT];
    MUX_ARRAY(mux_subject) subjects;
    MUX_ARRAY(mux_alphabet_value) values;
    mux_intern value_keys;
    uint32_t first_kind_bit;
    bool tests_uris;
    bool any_spacing; /* as in mux_problem; for the owner to set */
    bool failed;

    mux_bdd_session *session; /* borrowed; it holds these two */
    mux_bdd real;             /* the letters that a real node can have */
    mux_bdd variables;
} mux_alphabet;

void mux_alphabet_init(mux_alphabet *alphabet, const mux_logic *logic, mux_regulars *pool,
                       mux_view view);
void mux_alphabet_free(mux_alphabet *alphabet);

/* `test` is a name or value test, and may repeat. */
void mux_alphabet_add(mux_alphabet *alphabet, mux_formula test);

/* Allocates variables, from `*next` on, for what the test reads and has none yet. The kind and the
 * name come first of all. Call it with MUX_TRUE and with every test. */
void mux_alphabet_place(mux_alphabet *alphabet, mux_formula test, uint32_t *next);

bool mux_alphabet_build(mux_alphabet *alphabet, mux_bdd_session *session, mux_error *error);

/* Among the real letters, those that pass the test, or with `negated` those that fail it. */
mux_bdd mux_letters_passing(const mux_alphabet *alphabet, mux_formula test, bool negated);

mux_bdd mux_letters_of_kind(const mux_alphabet *alphabet, uint32_t kinds);

/* The letters of the nodes that pass a name test, which need not have been added. It clears `exact`
 * if the alphabet does not know the name, since other nodes then have these letters too. */
mux_bdd mux_letters_named(const mux_alphabet *alphabet, mux_name_test test, bool *exact);

/* The letters with this word in one part of the name; likewise. */
mux_bdd mux_letters_with(const mux_alphabet *alphabet, mux_name_part part, mux_str word,
                         bool *exact);

/* The parts that a test fixes; the others get a NULL `data`. */
void mux_name_parts(mux_name_test test, mux_str parts[MUX_PART_COUNT]);

/* Likewise, with what follows for an attribute: without a prefix it is in no namespace. */
void mux_attribute_parts(mux_name_test test, mux_str parts[MUX_PART_COUNT]);

typedef enum mux_overlap {
    MUX_OVERLAP_NEVER,
    MUX_OVERLAP_MAYBE, /* it depends on what a prefix is bound to */
    MUX_OVERLAP_ALWAYS
} mux_overlap;

/* Whether an attribute that is called `name` passes `test`. */
mux_overlap mux_attribute_overlap(mux_name_test name, mux_name_test test);

/* NULL if no test reads it. */
const mux_subject *mux_find_subject(const mux_alphabet *alphabet, mux_name_test name);

static inline mux_predicates mux_predicates_of(const mux_alphabet *alphabet,
                                               const mux_subject *subject) {
    return (mux_predicates){subject->predicates.items, subject->predicates.count,
                            subject->present + 1, alphabet->pool};
}
