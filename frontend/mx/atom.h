/* The parts of μXPath that the automaton and MSO formats share: the declarations at the top of a
 * file, and tests on one node. They read what ir/print/condition.h writes, and borrow from the
 * lexer. */
#pragma once

#include "frontend/mx/lexer.h"

/* A value test if it has terms, else a name test; `true` and `false` are any kind and no kind. */
typedef struct mux_atom {
    mux_name_test name;
    mux_value_test value;
    bool is_quoted; /* the name is exact, even with the prefix `_` */
} mux_atom;

/* Reads any `namespace`, `view` and `pick` declarations. The first go into the lexer's options and
 * the others into `outline`; if that is NULL, only namespaces are read. */
bool mux_read_declarations(mux_lexer *lexer, mux_outline *outline);

/* NAME, NAME:NAME or STRING, as a test for nodes of `kinds`. */
bool mux_read_label(mux_lexer *lexer, uint32_t kinds, mux_name_test *test);

/* A label, `*` or `PREFIX:*`. */
bool mux_read_name_pattern(mux_lexer *lexer, uint32_t kinds, mux_name_test *test);

/* true, false, a label, @a, a comparison, a string function, is(...) or value(...). */
bool mux_sees_atom(const mux_lexer *lexer);
bool mux_read_atom(mux_lexer *lexer, mux_atom *atom);
mux_formula mux_atom_formula(mux_logic *logic, const mux_atom *atom);

/* A mask of kinds, such as `element | text`. */
bool mux_read_kinds(mux_lexer *lexer, uint32_t *kinds);

/* Bounds such as `>= 2 mod 2 = 0`. */
bool mux_read_counts(mux_lexer *lexer, mux_counts *counts);

/* The axis of a count(), or of an nth(). */
bool mux_read_count_axis(mux_lexer *lexer, bool nth, mux_axis *axis);

/* Whether a colon and a local name follow the next token. The name may be quoted. */
bool mux_sees_local_name(const mux_lexer *lexer);
