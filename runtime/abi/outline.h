/* What a filter must know about a query beside the nodes that its evaluator selects. An evaluator
 * computes several node sets, its outputs. Output 0 is the matches; the others serve the fields
 * and the expressions. */
#pragma once

#include "runtime/abi/bindings.h"
#include "runtime/abi/guide.h"
#include "runtime/abi/rule.h"

/* Keeps some of a list of nodes by place, the first being 1 (the last, if `from_end`). */
typedef struct mux_pick {
    mux_counts places;
    bool from_end;
} mux_pick;

#define MUX_PICK_ALL ((mux_pick){MUX_ANY_COUNT, false})

static inline bool mux_picks_all(mux_pick pick) {
    return pick.places.least <= 1 && pick.places.most == MUX_UNBOUNDED && pick.places.modulus == 1;
}

/* From a node to those along `axis`, in XPath's sense and order, that are in `output` and that
 * `pick` keeps. Children and attributes have that in their output instead. On the preceding axis,
 * a pick needs an output in which no node holds another. */
typedef struct mux_field_step {
    mux_axis axis;
    uint32_t output;
    mux_pick pick;
} mux_field_step;

typedef struct mux_field_path {
    const mux_field_step *steps;
    size_t step_count;
    /* If it has terms, the path ends in these attributes or this expression of each node reached:
     * a lone ATTRIBUTES term gives the values of those that exist, anything else one string. */
    mux_value_test value;
} mux_field_path;

/* The attributes that a path ends in, if it does. */
static inline const mux_name_test *mux_path_attributes(const mux_field_path *path) {
    const mux_term *terms = path->value.terms;
    return path->value.count == 1 && terms->op == MUX_TERM_ATTRIBUTES ? &terms->name : NULL;
}

typedef struct mux_field {
    mux_str name;
    bool is_array;
    bool is_count;               /* its value is the number of ways along its one path */
    const mux_field_path *paths; /* their union, in document order */
    size_t path_count;
    uint32_t expression; /* from 1; if not 0, it takes the place of the paths */
    uint32_t parent;     /* from 1: the earlier array in each of whose objects it stands; or 0 */
    uint32_t type;       /* the mux_column_type of its values */
} mux_field;

/* What a query's value is, if it is made of the matches alone, in their order. */
typedef enum mux_fold_kind {
    MUX_FOLD_NONE,
    MUX_FOLD_COUNT,
    MUX_FOLD_SUM,
    MUX_FOLD_BOOLEAN,
    MUX_FOLD_STRING,
    MUX_FOLD_KIND_COUNT
} mux_fold_kind;

/* Whether the query can see outside a record, so that --records NAME may change its answer. For a
 * NAME that matches as written, that is `others_see_outside`, or the opposite if the NAME is among
 * `exceptions`. For one with a bound prefix it is `bound_see_outside`, but never for `quiet_bound`.
 */
typedef struct mux_reach {
    bool others_see_outside;
    const mux_str *exceptions;
    size_t exception_count;
    bool bound_see_outside;
    const mux_name_test *quiet_bound;
    size_t quiet_bound_count;
} mux_reach;

typedef struct mux_outline {
    mux_view view;
    mux_pick pick; /* of each document's matches, as in (//a)[3] */
    const mux_field *fields;
    size_t field_count;
    mux_reach reach;
    mux_bindings bindings; /* for --records */
    mux_guide guide;
    bool uses_places; /* it may ask for a node's line or path, if only for an error */

    const struct mux_expression *expressions; /* for value tests, fields and the result */
    size_t expression_count;
    /* Unless the query gives nodes, its items are those of expression `result`, at each root or at
     * the context node. Without a fold, the automaton's matches are those nodes. */
    mux_shape shape;
    uint32_t result;
    mux_fold_kind fold;

    /* If there are rules, the matches are theirs, and output 0 is empty. */
    const mux_planned_rule *rules;
    size_t rule_count;
} mux_outline;

static inline bool mux_outline_is_schematron(const mux_outline *outline) {
    return outline->rule_count && outline->rules->kind == MUX_RULE_SCHEMA;
}

static inline bool mux_has_typed_fields(const mux_outline *outline) {
    for (size_t i = 0; i < outline->field_count; i++)
        if (outline->fields[i].type != MUX_COLUMN_STRING)
            return true;
    return false;
}
