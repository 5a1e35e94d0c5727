/* The universe: the documents that a question ranges over. It is an explicit automaton like a
 * schema's (schema.h), but on all the nodes of a view, and with sets of letters for labels. It also
 * has the rules of XML: one root element, attributes first, childless leaves, no two texts in a
 * row. */
#pragma once

#include "ir/schema/schema.h"
#include "ir/solver/alphabet/alphabet.h"

typedef struct mux_node_class {
    mux_kind kind;
    mux_bdd letters;
    uint32_t content;             /* the state of its children */
    const mux_element_type *type; /* of an element */
} mux_node_class;

typedef struct mux_index_range {
    uint32_t first, count;
} mux_index_range;

typedef struct mux_universe_state {
    bool final;
    mux_index_range edges;
} mux_universe_state;

typedef struct mux_universe {
    MUX_ARRAY(mux_node_class) classes;
    MUX_ARRAY(uint32_t) members;        /* classes */
    MUX_ARRAY(mux_index_range) choices; /* of members */
    MUX_ARRAY(mux_schema_edge) edges;
    MUX_ARRAY(mux_universe_state) states;
    uint32_t start;
} mux_universe;

/* A large all group has too many states, so only some members are counted: those that a test names,
 * and all of a small group. */
typedef enum mux_counting {
    MUX_OTHERS_REPEAT,   /* every document, and some more */
    MUX_OTHERS_IN_ORDER, /* only valid documents, but not all */
    MUX_COUNT_MORE       /* like the first, but larger groups pass for small */
} mux_counting;

typedef struct mux_universe_options {
    mux_counting counting;
    bool with_odd_casts;
    const mux_str *declared_name; /* as in mux_problem */
} mux_universe_options;

/* A NULL schema allows every document. The alphabet's session holds the letters. Free `universe`
 * even after a failure. */
bool mux_universe_build(const mux_alphabet *alphabet, const mux_schema *schema,
                        mux_universe_options options, mux_universe *universe, mux_error *error);
void mux_universe_free(mux_universe *universe);
