/* The expression tier: what a query computes beyond its automaton.
 *
 * Expressions form one pool, in which operands come before their users and may be shared. Each is
 * evaluated for a whole list of contexts, and gives each of them a sequence of items. The nodes
 * that a step may reach are an output of the automaton. Evaluators store the enums' numbers: add at
 * the end only. */
#pragma once

#include "runtime/abi/outline.h"

/* The operations beside those of mux_term_op, which keep their numbers and meanings; but there
 * SELF is the context item, ATTRIBUTES reads those of its operand's nodes, a NUMBER is spelt in
 * `text` and has its mux_item_type as `variant`, and AND and OR take any number of operands.
 *   op, its name as a function, least and most operands, `takes`, `gives` */
#define MUX_EXPR_OPS(X)                                                                            \
    X(POSITION, "position", 0, 0, "", 'n')                                                         \
    X(LAST, "last", 0, 0, "", 'n')                                                                 \
    X(LANG, "lang", 1, 2, "sn", 'b') /* in the pool: the tag wanted, and the node's */             \
    X(ID, "id", 1, 1, "v", 'N')      /* in the pool: the words of its operand */                   \
    X(SUM, "sum", 1, 2, "va", 'n')                                                                 \
    X(UNION, NULL, 2, -1, "*", 'N')                                                                \
    X(PATH, NULL, 1, 1, "*", 'N') /* along `steps`; `variant` is a mux_path_goal */                \
    X(SET, NULL, 0, 0, "", 'N')   /* this document's nodes in its step's output, or its matches */ \
    X(PARENT, NULL, 1, 1, "*", 'N')                                                                \
    X(NAMESPACES, NULL, 1, 1, "*", 'N') /* those that pass `name` */                               \
    X(OWNER, NULL, 1, 1, "*", 'N')      /* the elements of those items that are namespaces */      \
    X(MEMBER, NULL, 1, 1, "c", 'b')     /* the context node is in the operand */                   \
    X(VARIABLE, NULL, 0, 0, "", '*')    /* number `variant`, from 1, counted from the outside */   \
    /* The first operand, once for each last node of the second. With none, see mux_memo_key. */   \
    X(MEMO, NULL, 1, 2, "p*", '*')                                                                 \
    /* The second operand has each item of the first as its context. */                            \
    X(FILTER, NULL, 2, 2, "*b", '1') /* counts backwards if `variant` is 1 */                      \
    X(STEP, NULL, 2, 2, "**", '*')                                                                 \
    X(MAP, NULL, 2, 2, "*p", '*')                                                                  \
    X(LOOKUP, NULL, 3, 3, "*vv",                                                                   \
      '1') /* by keys among the third's values; if `variant`, the first */                         \
    /* Variable number `variant` is the first operand, or each of its items, in the second. */     \
    X(FOR, NULL, 2, 2, "*p", '*')                                                                  \
    X(LET, NULL, 2, 2, "*p", '*')                                                                  \
    X(SOME, NULL, 2, 2, "*b", 'b')                                                                 \
    X(EVERY, NULL, 2, 2, "*b", 'b')                                                                \
    /* Some node along the one step has a key, the second operand, among the first's values. */    \
    X(AXIS_JOIN, NULL, 2, 2, "vv", 'b')                                                            \
    X(IF, NULL, 3, 3, "bp", '*')                                                                   \
    X(NTH, NULL, 2, 2, "*b", '1') /* FILTER, with a predicate that ignores its context */          \
    X(SEQUENCE, NULL, 0, -1, "p", '*')                                                             \
    X(RANGE, NULL, 2, 2, "j", '*')                                                                 \
    X(INTERSECT, NULL, 2, 2, "*", 'N')                                                             \
    X(EXCEPT, NULL, 2, 2, "*", 'N')                                                                \
    X(COMPARE_VALUES, NULL, 2, 2, "a", 'b') /* `variant` is the mux_term_op */                     \
    X(COMPARE_NODES, NULL, 2, 2, "n", 'b')                                                         \
    X(INTEGER_DIVIDE, NULL, 2, 2, "a", 't')                                                        \
    X(PLUS, NULL, 1, 1, "a", 'n')                                                                  \
    X(CAST, NULL, 1, 1, "a", 'a')     /* `variant` is a mux_item_type */                           \
    X(CASTABLE, NULL, 1, 1, "v", 'b') /* `text` is "?" if the operand may be empty, in both */     \
    X(ROOT, "root", 0, 1, "n", 'N')                                                                \
    X(NODE_PATH, "path", 0, 1, "n", 'a')                                                           \
    X(LINE_NUMBER, "line-number", 0, 1, "n", 'n')                                                  \
    X(FILE_NAME, "file-name", 0, 0, "", 's')                                                       \
    X(DEEP_EQUAL, "deep-equal", 2, 2, "*", 'b')                                                    \
    X(ABS, "abs", 1, 1, "a", 't')                                                                  \
    X(ROUND_TO_EVEN, "round-half-to-even", 1, 2, "ai", 't')                                        \
    X(AVERAGE, "avg", 1, 1, "v", 't')                                                              \
    X(LEAST, "min", 1, 1, "v", 'a')                                                                \
    X(GREATEST, "max", 1, 1, "v", 'a')                                                             \
    X(STRING_JOIN, "string-join", 1, 2, "vS", 's')                                                 \
    X(COMPARE, "compare", 2, 2, "s", 't')                                                          \
    X(CODEPOINT_EQUAL, "codepoint-equal", 2, 2, "s", 'b')                                          \
    X(TO_CODEPOINTS, "string-to-codepoints", 1, 1, "s", '*')                                       \
    X(FROM_CODEPOINTS, "codepoints-to-string", 1, 1, "v", 's')                                     \
    X(NORMALIZE_UNICODE, "normalize-unicode", 1, 2, "sS", 's')                                     \
    X(ENCODE_FOR_URI, "encode-for-uri", 1, 1, "s", 's')                                            \
    X(IRI_TO_URI, "iri-to-uri", 1, 1, "s", 's')                                                    \
    X(ESCAPE_HTML_URI, "escape-html-uri", 1, 1, "s", 's')                                          \
    X(REPLACE, "replace", 3, 4, "sS", 's')                                                         \
    X(TOKENIZE, "tokenize", 1, 3, "sS", '*')                                                       \
    X(EXISTS, "exists", 1, 1, "e", 'b')                                                            \
    X(EMPTY, "empty", 1, 1, "e", 'b')                                                              \
    X(DATA, "data", 0, 1, "v", '*')                                                                \
    X(DISTINCT_VALUES, "distinct-values", 1, 1, "v", '*')                                          \
    X(INDEX_OF, "index-of", 2, 2, "vA", '*')                                                       \
    X(INSERT_BEFORE, "insert-before", 3, 3, "pip", '*')                                            \
    X(REMOVE, "remove", 2, 2, "pi", '1')                                                           \
    X(REVERSE, "reverse", 1, 1, "p", '*')                                                          \
    X(SUBSEQUENCE, "subsequence", 2, 3, "pd", '1')                                                 \
    X(HEAD, "head", 1, 1, "p", '1')                                                                \
    X(TAIL, "tail", 1, 1, "p", '1')                                                                \
    X(UNORDERED, "unordered", 1, 1, "p", '1')                                                      \
    X(ZERO_OR_ONE, "zero-or-one", 1, 1, "p", '1')                                                  \
    X(ONE_OR_MORE, "one-or-more", 1, 1, "p", '1')                                                  \
    X(EXACTLY_ONE, "exactly-one", 1, 1, "p", '1')                                                  \
    X(DATE_YEAR, "year-from-date", 1, 1, "a", 't')                                                 \
    X(DATE_MONTH, "month-from-date", 1, 1, "a", 't')                                               \
    X(DATE_DAY, "day-from-date", 1, 1, "a", 't')                                                   \
    X(YEAR, "year-from-dateTime", 1, 1, "a", 't')                                                  \
    X(MONTH, "month-from-dateTime", 1, 1, "a", 't')                                                \
    X(DAY, "day-from-dateTime", 1, 1, "a", 't')                                                    \
    X(HOURS, "hours-from-dateTime", 1, 1, "a", 't')                                                \
    X(MINUTES, "minutes-from-dateTime", 1, 1, "a", 't')                                            \
    X(SECONDS, "seconds-from-dateTime", 1, 1, "a", 't')

enum {
    MUX_EXPR_BEFORE_FIRST = 63, /* leaves room for more of mux_term_op */
#define X(op, name, least, most, takes, gives) MUX_EXPR_##op,
    MUX_EXPR_OPS(X)
#undef X
    MUX_EXPR_OP_COUNT
};

enum {
    MUX_MOST_EXPRESSION_HEIGHT = 400 /* the runtime recurses that deep */
};

typedef struct mux_operation {
    const char *name; /* NULL unless a query can call it */
    int least, most;  /* operands; -1 for any number */
    /* A letter for each operand; the last serves for all the rest.
     *   one item at most: s a string, a any value, j an integer, n a node
     *   exactly one:      S a string, A any value, i an integer, d a double
     *   a sequence:       v its values, * its items, p its items to pass on, b its truth,
     *                     c their number, e whether there are any
     * By XPath 1.0's rules the first item stands for a sequence, and is converted to suit. */
    const char *takes;
    /* One item at most: b a Boolean, s a string, n a number, t one of XPath 2.0's, a any value.
     * A sequence: N nodes in document order, 1 some of the first operand's items, * anything. */
    char gives;
} mux_operation;

/* `takes` is NULL for a number that is no operation. */
extern const mux_operation mux_operations[MUX_EXPR_OP_COUNT];

static inline char mux_operand_letter(unsigned op, size_t index) {
    const char *takes = mux_operations[op].takes;
    while (index-- && takes[0] && takes[1])
        takes++;
    return *takes;
}

/* Whether the second operand has contexts of its own. */
static inline bool mux_moves_context(unsigned op) {
    return (op >= MUX_EXPR_FILTER && op <= MUX_EXPR_LOOKUP) || op == MUX_EXPR_AXIS_JOIN;
}

static inline bool mux_binds_variable(unsigned op) {
    return op >= MUX_EXPR_FOR && op <= MUX_EXPR_EVERY;
}

typedef enum mux_path_goal {
    MUX_PATH_ALL,
    MUX_PATH_FIRST, /* later nodes may be left out */
    MUX_PATH_COUNT  /* the number of ways along it, in place of the nodes */
} mux_path_goal;

/* The `variant` of a MEMO with one operand. */
typedef enum mux_memo_key {
    MUX_MEMO_ONCE,
    MUX_MEMO_BY_DOCUMENT,
    MUX_MEMO_BY_NODE
} mux_memo_key;

typedef struct mux_expression {
    uint32_t op, variant;
    bool is_strict; /* follows XPath 2.0's rules, whatever the types of its operands */
    const uint32_t *operands;
    size_t operand_count;
    const mux_field_step *steps;
    size_t step_count;
    mux_name_test name;
    mux_str text;
    mux_str source; /* how the query spells it, for errors */
} mux_expression;

/* An expression serves the automaton as a value test: a parameter that no query can name, whose
 * name ends in the expression's number. To every analysis of formulas it is a free proposition. */
#define MUX_EXPRESSION_MARK "#expression "

/* That number plus 1, or 0 for any other test. */
uint32_t mux_expression_of_test(mux_value_test test);

/* Checks the operations, operands and outputs of a pool, and what the outline takes from it. */
bool mux_expressions_are_sound(const mux_outline *outline, uint32_t output_count);
