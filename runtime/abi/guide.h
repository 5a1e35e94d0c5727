/* What a query needs of an element, told from the names on its path alone: a deterministic
 * automaton that a loader runs from the top of the document down. It says which elements need no
 * node, and where a document may be cut into pieces. */
#pragma once

#include <stdint.h>

#include "runtime/support/str.h"

/* Leaving out what is not needed changes no match and no field, though it does change indexes and
 * paths. An element that has a node keeps its attributes and content, and all of its source. */
typedef enum mux_need {
    MUX_NEED_NOTHING, /* neither the element nor anything in it */
    MUX_NEED_PASSAGE, /* the element only as an ancestor of others that have nodes */
    MUX_NEED_NODE,
    MUX_NEED_COUNT
} mux_need;

typedef struct mux_guide_state {
    mux_need need;
    /* The element must lie in one piece. Every match is in such an element, and the outermost ones
     * can be read as records that share their ancestors, with no change in any answer. */
    bool is_closed;
} mux_guide_state;

enum {
    MUX_GUIDE_DOCUMENT, /* the state of XML's document node */
    MUX_GUIDE_TOP_VALUE /* and of JSON's top value */
};

/* Without states, it says nothing: all is needed, in one piece. */
typedef struct mux_guide {
    const mux_str *names; /* each is a class, and all other names are one more */
    size_t name_count;
    const mux_guide_state *states;
    size_t state_count;
    const uint32_t *next; /* a row for each state: the state of a child, by its class */
    size_t next_count;
} mux_guide;

/* A name's class goes by what follows its last colon, in JSON's keys too. */
static inline mux_str mux_guide_key(mux_str name) {
    size_t start = name.size;
    while (start && name.data[start - 1] != ':')
        start--;
    return start ? (mux_str){name.data + start, name.size - start} : name;
}

/* No class has the empty name, so a JSON item is among the others. */
static inline size_t mux_guide_class(const mux_guide *guide, mux_str name) {
    mux_str key = mux_guide_key(name);
    size_t number = 0;
    while (number < guide->name_count && !mux_str_equal(guide->names[number], key))
        number++;
    return number;
}

static inline uint32_t mux_guide_next(const mux_guide *guide, uint32_t state, size_t name_class) {
    return guide->next[state * (guide->name_count + 1) + name_class];
}
