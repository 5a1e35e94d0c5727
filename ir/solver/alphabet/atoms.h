/* Atoms: the few shapes of value test that the solver understands, and the pass that breaks value
 * tests into them. An atom is still a value test with its usual meaning, but one that names a
 * language cannot be run. Such a language lacks the empty string, unless its subject is a
 * parameter. */
#pragma once

#include "ir/logic/formula.h"
#include "ir/solver/alphabet/predicates.h"

/* The subject of an atom is the node's own string value, one of its attributes, or a parameter. A
 * parameter is treated as a string at the top of the tree, whose name has these `kinds`. */
#define MUX_OWN_VALUE ((mux_name_test){0})
enum {
    MUX_PARAMETER_SUBJECT = MUX_DOCUMENT
};

typedef enum mux_value_atom_kind {
    MUX_ATOM_PRESENT,    /* the subject is there */
    MUX_ATOM_PREDICATE,  /* it is there, and passes the predicate */
    MUX_ATOM_LOCAL_NAME, /* the node's local name is the predicate's text */
    MUX_ATOM_MARK,       /* a free proposition; see mux_mark */
    MUX_ATOM_OPAQUE      /* any other test */
} mux_value_atom_kind;

typedef struct mux_value_atom {
    mux_value_atom_kind kind;
    mux_name_test subject;
    mux_predicate predicate;
} mux_value_atom;

mux_value_atom mux_value_atom_of(mux_value_test test);

/* For the first three kinds. */
mux_formula mux_value_atom_formula(mux_logic *logic, mux_value_atom atom);

static inline bool mux_is_one_name(mux_name_test test) {
    return test.match == MUX_NAME_WRITTEN || test.match == MUX_NAME_BOUND;
}

/* `view`, with attribute nodes if some value test of the logic needs them, as @* does. */
mux_view mux_view_for_atoms(const mux_logic *logic, mux_view view);

/* Replaces each value test with a Boolean combination of atoms. If the view has attribute nodes,
 * the tests of attributes become moves to them. Run it before the view is fixed. */
bool mux_split_values(mux_logic *logic, mux_regulars *pool, mux_view view, mux_formula *roots,
                      size_t count, mux_error *error);
