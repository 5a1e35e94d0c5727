/* Simple types as their schema describes them. They become languages only when a question needs
 * one: see datatype.h. */
#pragma once

#include "runtime/support/str.h"

/* Each with its name in XML Schema. Code compares kinds with <, so keep their order. */
#define MUX_FACETS(X)                    \
    X(ENUMERATION, "enumeration")        \
    X(PATTERN, "pattern")                \
    X(LENGTH, "length")                  \
    X(MIN_LENGTH, "minLength")           \
    X(MAX_LENGTH, "maxLength")           \
    X(TOTAL_DIGITS, "totalDigits")       \
    X(FRACTION_DIGITS, "fractionDigits") \
    X(MIN_INCLUSIVE, "minInclusive")     \
    X(MIN_EXCLUSIVE, "minExclusive")     \
    X(MAX_INCLUSIVE, "maxInclusive")     \
    X(MAX_EXCLUSIVE, "maxExclusive")

typedef enum mux_facet_kind {
#define X(kind, name) MUX_FACET_##kind,
    MUX_FACETS(X)
#undef X
    MUX_FACET_COUNT
} mux_facet_kind;

typedef struct mux_facet {
    mux_facet_kind kind;
    mux_str value; /* ends in a NUL */
} mux_facet;

typedef enum mux_variety {
    MUX_BUILT_IN,
    MUX_RESTRICTION,
    MUX_LIST,
    MUX_UNION
} mux_variety;

typedef enum mux_white_space {
    MUX_PRESERVE,
    MUX_REPLACE,
    MUX_COLLAPSE
} mux_white_space;

/* NULL stands for the type of all strings. */
typedef struct mux_simple_type {
    mux_variety variety;
    mux_white_space white_space;                /* a union leaves it to its members */
    const char *name;                           /* of a built-in type (builtins.h) */
    const struct mux_simple_type *const *parts; /* the base, the item or the members */
    size_t part_count;
    const mux_facet *facets; /* a DTD's ENTITY and ENTITIES enumerate its unparsed entities here */
    size_t facet_count;
} mux_simple_type;

static inline mux_white_space mux_white_space_of(const mux_simple_type *type) {
    return type ? type->white_space : MUX_PRESERVE;
}

/* The type that a chain of restrictions starts from. */
static inline const mux_simple_type *mux_unrestricted(const mux_simple_type *type) {
    while (type && type->variety == MUX_RESTRICTION)
        type = type->parts[0];
    return type;
}
