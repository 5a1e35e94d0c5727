/* An item of a sequence: a node or a value. */
#pragma once

#include "runtime/support/buffer.h"

/* The types beside those of mux_item_type. */
enum {
    EX_UNTYPED = MUX_ITEM_DATE_TIME + 1, /* a node's value, or a parameter */
    EX_ATTRIBUTE, /* only its value, which spares the tree a node for every attribute */
    EX_NAMESPACE  /* `text` starts at its declaration, and `node` is its element */
};

__extension__ typedef __int128 ex_wide __attribute__((aligned(8)));

#define EX_NO_ZONE INT16_MIN

typedef struct ex_moment {
    int64_t microseconds; /* since 1970 began, by the clock of its own zone */
    int16_t zone;         /* minutes ahead of UTC */
} ex_moment;

typedef struct ex_item {
    union {
        mux_str text;
        bool truth;
        double number;
        ex_wide digits; /* of an integer, or of a decimal without its point */
        ex_moment moment;
    };
    uint32_t node; /* of a node; for an attribute or a namespace, its element */
    uint8_t type;
    uint8_t scale; /* how many of a decimal's digits follow the point; the last is not 0 */
    /* It follows XPath 2.0's rules. Any other number counts as a double, but a literal or a count
     * keeps its digits in case it meets one that does. */
    bool is_typed;
} ex_item;

static inline bool ex_is_node(const ex_item *item) {
    return item->type == MUX_ITEM_NODE || item->type > EX_UNTYPED;
}

static inline bool ex_is_exact(const ex_item *item) {
    return item->type == MUX_ITEM_INTEGER || item->type == MUX_ITEM_DECIMAL;
}

static inline bool ex_is_number(const ex_item *item) {
    return ex_is_exact(item) || item->type == MUX_ITEM_DOUBLE;
}

static inline bool ex_is_moment(const ex_item *item) {
    return item->type == MUX_ITEM_DATE || item->type == MUX_ITEM_DATE_TIME;
}

static inline bool ex_holds_text(const ex_item *item) {
    return item->type == MUX_ITEM_STRING || item->type == EX_UNTYPED || item->type == EX_ATTRIBUTE;
}

static inline ex_item ex_node(uint32_t node) {
    return (ex_item){.node = node, .type = MUX_ITEM_NODE};
}

static inline ex_item ex_string(mux_str text) {
    return (ex_item){.text = text.data ? text : mux_str_of(""), .type = MUX_ITEM_STRING};
}

static inline ex_item ex_boolean(bool truth) {
    return (ex_item){.truth = truth, .type = MUX_ITEM_BOOLEAN};
}

static inline ex_item ex_double(double number, bool is_typed) {
    return (ex_item){.number = number, .type = MUX_ITEM_DOUBLE, .is_typed = is_typed};
}

static inline ex_item ex_integer(ex_wide digits, bool is_typed) {
    return (ex_item){.digits = digits, .type = MUX_ITEM_INTEGER, .is_typed = is_typed};
}
