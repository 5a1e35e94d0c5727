/* What .2wata and .nsta files share: the heading, named states, and Boolean formulas. */
#pragma once

#include "frontend/mx/atom.h"

/* A state that a transition leads to. */
typedef struct mux_state_use {
    uint32_t state;
    mux_span span;
    bool counted; /* it is an operand of count() or nth() */
} mux_state_use;

typedef struct mux_named_state {
    mux_span first_seen;
    mux_formula variable; /* in a .2wata file */
    bool defined;
    uint32_t class_number;
    size_t first_use, end_use; /* of its transition */
} mux_named_state;

typedef struct mux_automaton_reader {
    mux_lexer lexer;
    mux_logic *logic;
    mux_outline outline;
    mux_intern names;
    MUX_ARRAY(mux_named_state) states; /* numbered like the names */
    MUX_ARRAY(mux_state_use) uses;

    bool tests_only; /* a formula may not move or name a state */
    bool negated, counted;
} mux_automaton_reader;

/* Reads the word that names the format, its version and the declarations. The reader starts as
 * zeros but for `logic` and `tests_only`; free it even after a failure. */
bool mux_automaton_start(mux_automaton_reader *reader, mux_str text, const char *format,
                         uint32_t version, const mux_parse_options *options, mux_error *error);
void mux_automaton_free(mux_automaton_reader *reader);

/* Gives the selection the file's pick and prefixes, and a view that a tree can have. */
bool mux_automaton_finish(const mux_automaton_reader *reader, mux_selection *selection);

bool mux_read_state(mux_automaton_reader *reader, uint32_t *state);
bool mux_read_transition(mux_automaton_reader *reader, mux_formula *formula);

/* Fails at the first state that is not `defined`, saying that it `lacks` something. */
bool mux_check_defined(mux_automaton_reader *reader, const char *lacks);

/* Fails, naming a cycle, unless each stays within one class and passes through no count. */
bool mux_check_weakness(mux_automaton_reader *reader);
