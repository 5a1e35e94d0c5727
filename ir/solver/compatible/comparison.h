/* What the parts of a comparison share:
 *
 *   walk.c            the product of the two automata
 *   matching.c        which type of the new schema an element has
 *   types.c           the attributes and text of a pair of types
 *   identity.c        their IDs, references and keys
 *   counterexample.c  a difference, as a document for the judge */
#pragma once

#include "ir/solver/compatible/compatible.h"

/* A state of the product: a point among an element's children, in both schemas. A `group` is the
 * type whose large all group the point is in, or MUX_NONE. */
typedef struct point {
    uint64_t seen; /* the old group's members that have come; if `in_order`, how many are behind */
    uint32_t old_state, old_group, in_order;
    uint32_t new_state, new_group;
    uint32_t watched; /* the one member of the new group that is being counted */
    uint32_t has_watched, has_child;
} point;

/* An element of the old schema at a point, by their numbers. */
typedef struct child {
    uint32_t point, type, name;
    uint32_t next; /* the old state after it */
} child;

/* How a point was first reached: by passing a child, or by going into it. */
typedef struct arrival {
    child by;
    bool enters;
} arrival;

/* A type of the new schema, on an edge. */
typedef struct match {
    uint32_t name; /* MUX_NONE for a wildcard */
    uint32_t cast; /* the name that its xsi:type must have, or MUX_NONE */
    uint32_t is_nil, type, next;
} match;

typedef MUX_ARRAY(match) matches;

typedef struct comparison {
    const mux_schema *old, *new;
    mux_compatibility_judge *judge;
    void *caller;
    mux_solution *solution;
    mux_error *error;
    mux_regulars pool; /* its `failed` stands for all lack of memory */
    bool stopped;      /* by an example, or by an error */

    mux_intern points, compared; /* the second has pairs of types */
    MUX_ARRAY(arrival) arrivals;
    mux_map admitted, found_empty; /* names by wildcards; languages */

    mux_intern name_keys;
    MUX_ARRAY(mux_name_test) names;
    mux_numbers fresh; /* names that neither schema has: one in each namespace, and one beyond */
    matches *index;    /* by new state */
    mux_buffer key;

    uint64_t *costs; /* by old state: of its smallest sequence */
    unsigned tries;
} comparison;

/* What a counterexample has at the child in question, beyond the smallest valid document. */
typedef struct difference {
    const char *what;        /* for the message, if no document is confirmed */
    mux_name_test attribute; /* if it has kinds; or a DTD's namespace declaration */
    const mux_datatype *type;
    mux_str value; /* of that, or else the text; unless `data` is NULL */
    bool is_declaration;
    bool is_twice;       /* the child comes again, the same */
    bool has_duplicates; /* it has each kind of child that it can, twice if it can */
} difference;

/* matching.c */

/* Names are numbered by URI and local part. A DTD's are as written, in no namespace. */
mux_name_test mux_expanded_name(mux_name_test name);
uint32_t mux_number_name(comparison *c, mux_name_test name);
void mux_add_fresh_names(comparison *c);

/* The names that the new state can tell apart, of those in an old wildcard. */
void mux_names_to_try(comparison *c, mux_name_class wildcard, uint32_t new_state,
                      mux_numbers *names);

/* NULL if the new state allows no such element. */
const match *mux_find_match(comparison *c, uint32_t new_state, const mux_element_type *old,
                            uint32_t name);

/* types.c */

void mux_compare_types(comparison *c, child at, const mux_element_type *new);

/* identity.c */

/* For a value of `found.type` that `new` accepts too. */
void mux_compare_identity(comparison *c, child at, difference found, const mux_datatype *new);
void mux_compare_keys(comparison *c, child at, const mux_element_type *new);

/* For an attribute that one schema declares and the other leaves to a wildcard. Constraints see
 * only the declared one. */
void mux_compare_attribute_as_field(comparison *c, child at, difference found);

/* One of the two may be NULL. */
void mux_compare_attribute_defaults(comparison *c, child at, const mux_attribute_use *old,
                                    const mux_attribute_use *new);

/* counterexample.c */

/* Judges the smallest document that reaches the child; with MUX_NONE for its type, the one that has
 * no more children at the point. */
void mux_try_counterexample(comparison *c, child at, difference found);

/* Records that the schemas may differ, which rules out a proof. */
void mux_note_doubt(comparison *c, child at, const char *what);
