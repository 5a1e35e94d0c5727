/* What a query asks of one node: name tests, value tests and counts. The compiler writes these and
 * the runtime reads them. Compiled evaluators store the enums' numbers: add at the end only. */
#pragma once

#include "mux/mux.h"
#include "runtime/support/str.h"

/* A view is the set of node kinds that a tree holds, as a mask of mux_kind. Attributes are the
 * first children of their element. An XML tree at run time always has its document node; in JSON
 * the top value, an element, stands in that place. */
typedef uint32_t mux_view;
enum {
    MUX_VIEW_ELEMENTS = MUX_ELEMENT, /* what μXPath sees */
    MUX_VIEW_BASE = MUX_ELEMENT | MUX_DOCUMENT,
    MUX_VIEW_CONTENT = MUX_TEXT | MUX_COMMENT | MUX_INSTRUCTION, /* trees hold all three or none */
    MUX_VIEW_ALL = MUX_VIEW_BASE | MUX_ATTRIBUTE | MUX_VIEW_CONTENT
};

#define MUX_XML_NAMESPACE "http://www.w3.org/XML/1998/namespace"

typedef enum mux_name_match {
    MUX_NAME_ANY,     /* *, text(), node() */
    MUX_NAME_WRITTEN, /* `name` is the whole name as the document writes it: page, media:title */
    MUX_NAME_PREFIX,  /* `name` is the prefix as the document writes it: media:* */
    MUX_NAME_BOUND,   /* `uri` (empty for none) and the local `name` */
    MUX_NAME_URI,     /* any name in `uri` */
    MUX_NAME_LOCAL    /* the local `name` in any namespace; made only on the way to an evaluator */
} mux_name_match;

typedef struct mux_name_test {
    uint32_t kinds; /* a mask of mux_kind */
    mux_name_match match;
    mux_str name, uri;
} mux_name_test;

/* Whether `name` is a whole name or a local one, and the test no wildcard. */
static inline bool mux_spells_name(const mux_name_test *test) {
    return test->match == MUX_NAME_WRITTEN || test->match == MUX_NAME_BOUND ||
           test->match == MUX_NAME_LOCAL;
}

/* A value test is an XPath 1.0 expression over one node's name, attributes and string value, in
 * postfix order. Types, conversions and comparisons are XPath's; the result is taken as a boolean.
 *   @a = "v"         ATTRIBUTES(a) STRING(v) EQUAL
 *   @a               ATTRIBUTES(a)
 *   contains(., "x") SELF STRING(x) CONTAINS
 *   op, its spelling in XPath, least and most operands (-1 for any number) */
#define MUX_TERM_OPS(X)                                                            \
    X(STRING, "string literal", 0, 0) /* `text` */                                 \
    X(NUMBER, "number literal", 0, 0) /* `number` */                               \
    X(PARAMETER, "$", 0, 0)           /* `text` names it; its value is a string */ \
    X(SELF, ".", 0, 0)                /* a node set */                             \
    X(ATTRIBUTES, "@", 0, 0)          /* a node set: those that match `name` */    \
    X(TRUE, "true", 0, 0)                                                          \
    X(FALSE, "false", 0, 0)                                                        \
    X(OR, "or", 2, 2)                                                              \
    X(AND, "and", 2, 2)                                                            \
    X(EQUAL, "=", 2, 2)                                                            \
    X(NOT_EQUAL, "!=", 2, 2)                                                       \
    X(LESS, "<", 2, 2)                                                             \
    X(LESS_EQUAL, "<=", 2, 2)                                                      \
    X(GREATER, ">", 2, 2)                                                          \
    X(GREATER_EQUAL, ">=", 2, 2)                                                   \
    X(ADD, "+", 2, 2)                                                              \
    X(SUBTRACT, "-", 2, 2)                                                         \
    X(MULTIPLY, "*", 2, 2)                                                         \
    X(DIVIDE, "div", 2, 2)                                                         \
    X(MODULO, "mod", 2, 2)                                                         \
    X(NEGATE, "-", 1, 1)                                                           \
    X(NOT, "not", 1, 1)                                                            \
    X(TO_BOOLEAN, "boolean", 1, 1)                                                 \
    X(TO_NUMBER, "number", 1, 1)                                                   \
    X(TO_STRING, "string", 1, 1)                                                   \
    X(COUNT, "count", 1, 1)                                                        \
    X(NAME, "name", 1, 1)                                                          \
    X(LOCAL_NAME, "local-name", 1, 1)                                              \
    X(NAMESPACE_URI, "namespace-uri", 1, 1)                                        \
    X(CONCAT, "concat", 2, -1)                                                     \
    X(CONTAINS, "contains", 2, 2)                                                  \
    X(STARTS_WITH, "starts-with", 2, 2)                                            \
    X(ENDS_WITH, "ends-with", 2, 2)                                                \
    X(MATCHES, "matches", 2, 3)                                                    \
    X(SUBSTRING, "substring", 2, 3)                                                \
    X(SUBSTRING_BEFORE, "substring-before", 2, 2)                                  \
    X(SUBSTRING_AFTER, "substring-after", 2, 2)                                    \
    X(STRING_LENGTH, "string-length", 1, 1)                                        \
    X(NORMALIZE_SPACE, "normalize-space", 1, 1)                                    \
    X(TRANSLATE, "translate", 3, 3)                                                \
    X(LOWER_CASE, "lower-case", 1, 1)                                              \
    X(UPPER_CASE, "upper-case", 1, 1)                                              \
    X(FLOOR, "floor", 1, 1)                                                        \
    X(CEILING, "ceiling", 1, 1)                                                    \
    X(ROUND, "round", 1, 1)

typedef enum mux_term_op {
#define X(op, spelling, least, most) MUX_TERM_##op,
    MUX_TERM_OPS(X)
#undef X
    MUX_TERM_OP_COUNT
} mux_term_op;

/* The comparison that holds with the operands swapped. */
static inline mux_term_op mux_comparison_mirror(mux_term_op op) {
    return op == MUX_TERM_LESS            ? MUX_TERM_GREATER
           : op == MUX_TERM_LESS_EQUAL    ? MUX_TERM_GREATER_EQUAL
           : op == MUX_TERM_GREATER       ? MUX_TERM_LESS
           : op == MUX_TERM_GREATER_EQUAL ? MUX_TERM_LESS_EQUAL
                                          : op;
}

static inline bool mux_numbers_compare(mux_term_op op, double left, double right) {
    switch (op) {
    case MUX_TERM_EQUAL:
        return left == right;
    case MUX_TERM_NOT_EQUAL:
        return left != right;
    case MUX_TERM_LESS:
        return left < right;
    case MUX_TERM_LESS_EQUAL:
        return left <= right;
    case MUX_TERM_GREATER:
        return left > right;
    default:
        return left >= right;
    }
}

typedef struct mux_term {
    mux_term_op op;
    uint32_t operands; /* how many values it takes from the stack */
    double number;
    mux_str text;
    mux_name_test name;
} mux_term;

typedef struct mux_value_test {
    const mux_term *terms;
    size_t count;
} mux_value_test;

/* The numbers n with least <= n <= most and n % modulus == remainder. */
typedef struct mux_counts {
    uint32_t least, most; /* MUX_UNBOUNDED for no upper end */
    uint32_t modulus, remainder;
} mux_counts;

#define MUX_UNBOUNDED UINT32_MAX
#define MUX_ANY_COUNT ((mux_counts){0, MUX_UNBOUNDED, 1, 0})

static inline bool mux_counts_contain(mux_counts counts, uint64_t n) {
    return n >= counts.least && (counts.most == MUX_UNBOUNDED || n <= counts.most) &&
           (counts.modulus == 1 || n % counts.modulus == counts.remainder);
}

typedef enum mux_axis {
    MUX_AXIS_SELF,
    MUX_AXIS_CHILD,
    MUX_AXIS_PARENT,
    MUX_AXIS_DESCENDANT,
    MUX_AXIS_DESCENDANT_OR_SELF,
    MUX_AXIS_ANCESTOR,
    MUX_AXIS_ANCESTOR_OR_SELF,
    MUX_AXIS_FOLLOWING_SIBLING,
    MUX_AXIS_PRECEDING_SIBLING,
    MUX_AXIS_FOLLOWING,
    MUX_AXIS_PRECEDING,
    MUX_AXIS_ATTRIBUTE,
    MUX_AXIS_COUNT
} mux_axis;

static inline bool mux_axis_is_reverse(mux_axis axis) {
    return axis == MUX_AXIS_ANCESTOR || axis == MUX_AXIS_ANCESTOR_OR_SELF ||
           axis == MUX_AXIS_PRECEDING_SIBLING || axis == MUX_AXIS_PRECEDING;
}
