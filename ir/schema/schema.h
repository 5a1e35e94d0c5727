/* A schema as an explicit automaton on the first-child, next-sibling encoding of a document.
 *
 * A state stands for a set of sibling sequences:
 *   - the empty sequence is in q if q is `final`;
 *   - e followed by `rest` is in q if q has an edge with `rest` in its `next`, and a type in its
 *     choice whose name e has and in whose `content` e's children are.
 * A document is valid if its root, as a sequence of one, is in `start`.
 *
 * All content models share one minimal set of states, and all edges share their choices. Every
 * state and type occurs in some valid document; if there is none, `start` has no edge. Several
 * types may match one name, even within a state. A schema owns all that it points to. */
#pragma once

#include <stdint.h>

#include "ir/schema/simple.h"
#include "runtime/abi/conditions.h"
#include "runtime/support/arena.h"

/* The names that pass `test` and none of `except`. Only wildcards have exceptions. DTDs match
 * names as written; XML Schema matches by URI. */
typedef struct mux_name_class {
    mux_name_test test;
    const mux_name_test *except;
    size_t except_count;
} mux_name_class;

typedef enum mux_value_kind {
    MUX_VALUE_ANY,    /* every string */
    MUX_VALUE_LISTED, /* one of `values`; a fixed value is a list of one */
    MUX_VALUE_ID,     /* a name that no other ID in the document has */
    MUX_VALUE_IDREF,  /* the name of some ID in the document; also IDREFS */
    MUX_VALUE_TYPE,   /* xsi:type: a QName, its local part in `values`; the first is in `uri` */
    MUX_VALUE_OTHER   /* some strings and not others, as `simple` says */
} mux_value_kind;

/* These allow any string, like xs:string, but an identity constraint tells all three apart. */
typedef enum mux_typing {
    MUX_TYPED,
    MUX_ANY_SIMPLE_TYPE,
    MUX_UNTYPED /* mixed content, or an attribute without a type */
} mux_typing;

/* What an attribute, or the text of an element, may be. */
typedef struct mux_datatype {
    mux_value_kind kind;
    bool collapsed; /* white space is normalised before a value is compared with `values` */
    const mux_str *values;
    size_t value_count;
    mux_str uri;
    mux_str sample; /* a best try at a valid value; of no use for ID, IDREF and TYPE */
    const mux_simple_type *simple; /* the whole of its rules; if NULL, `values` are all there is */
    bool may_be_empty; /* whatever those rules say: an empty element takes its default */
    mux_typing typing;
} mux_datatype;

/* One that is not required may be absent, even if it has a default or a fixed value. */
typedef struct mux_attribute_use {
    mux_name_test name; /* MUX_NAME_WRITTEN or MUX_NAME_BOUND */
    mux_datatype value;
    bool required;
    bool has_default; /* then `value.sample` is the default */
} mux_attribute_use;

typedef enum mux_text_rule {
    MUX_TEXT_NONE,  /* not even white space */
    MUX_TEXT_SPACE, /* only white space */
    MUX_TEXT_VALUE  /* as `value` says; with child elements, that is always MUX_VALUE_ANY */
} mux_text_rule;

/* Any one of some types, in rising order. */
typedef struct mux_choice {
    const uint32_t *types;
    size_t count;
} mux_choice;

typedef struct mux_all_member {
    mux_choice choice;
    bool required;
} mux_all_member;

/* An all group that is too large to spell out in states: each member occurs at most once. */
typedef struct mux_all_group {
    const mux_all_member *members;
    size_t count;
    bool may_be_empty; /* though some member is required */
} mux_all_group;

typedef enum mux_key_role {
    MUX_KEY_UNIQUE,
    MUX_KEY_REQUIRED,
    MUX_KEY_REFERENCE
} mux_key_role;

/* A field of an identity constraint, known by the local names that its paths end in. An empty name
 * stands for any. */
typedef struct mux_key_field {
    mux_key_role role;
    bool is_attribute;
    mux_str name, owner; /* of the field, and of what the selector finds */
    mux_str text;        /* the whole constraint, for comparing one schema with another */
    mux_str label;       /* the constraint's own name, which `text` leaves out */
} mux_key_field;

typedef struct mux_element_type {
    mux_name_class name;
    uint32_t content; /* the state of its children */
    mux_text_rule text;
    mux_datatype value;

    /* It has no attributes but these, and those that a wildcard matches, with any value. */
    const mux_attribute_use *attributes;
    size_t attribute_count;
    const mux_name_class *wildcards;
    size_t wildcard_count;

    /* The xmlns and xmlns:p that a DTD declares, which queries do not see as attributes. */
    const mux_attribute_use *namespaces;
    size_t namespace_count;

    /* If it has members, `content` allows any number of them, and this narrows it. */
    mux_all_group all;

    const mux_key_field *keys; /* of the constraints on what is within it */
    size_t key_count;

    /* A "cast" is an xsi:type. An odd one changes how a value may be spelt, or gets an undeclared
     * name past a strict wildcard. XML Schema allows both, but libxml2 does not. */
    bool is_odd_cast;
} mux_element_type;

static inline bool mux_is_wildcard(const mux_element_type *type) {
    return type->name.test.match == MUX_NAME_ANY || type->name.test.match == MUX_NAME_URI;
}

typedef struct mux_schema_edge {
    uint32_t choice, next;
} mux_schema_edge;

/* Its edges have disjoint choices, and lead to different states. */
typedef struct mux_schema_state {
    bool final;
    const mux_schema_edge *edges;
    size_t edge_count;
} mux_schema_state;

/* The state of the empty sequence alone: final, with no edge. */
enum {
    MUX_SCHEMA_END = 0
};

typedef struct mux_schema {
    const mux_element_type *types;
    const mux_choice *choices;
    const mux_schema_state *states;
    size_t type_count, choice_count, state_count;
    uint32_t start; /* at most one edge: the root types, then MUX_SCHEMA_END */
    mux_arena arena;
} mux_schema;

void mux_schema_free(mux_schema *schema);

/* The many types of one wildcard share its array of exceptions, so comparing pointers is enough. */
static inline bool mux_is_same_wildcard(const mux_element_type *a, const mux_element_type *b) {
    return mux_is_wildcard(a) && a->name.except == b->name.except &&
           a->name.test.match == b->name.test.match &&
           mux_str_equal(a->name.test.uri, b->name.test.uri);
}

#define MUX_XSI_NAMESPACE "http://www.w3.org/2001/XMLSchema-instance"

/* NULL unless the type has an attribute of that namespace with this local name. */
const mux_attribute_use *mux_find_xsi(const mux_element_type *type, const char *name);

/* For a name with a URI and a local part. */
bool mux_name_class_has(mux_name_class names, mux_name_test name);
