/* The n-ary apply of decision diagrams: splits several of them by letter at once, maps what is left
 * of them to a number, and joins the numbers into one diagram. */
#pragma once

#include "ir/automata/workspace.h"

/* Set the first four fields and zero the rest. It remembers its results, so no diagram that it has
 * been given or has returned may be released while it lives. */
typedef struct mux_splitter {
    mux_workspace *space;
    size_t width;
    /* The number for what is left of the diagrams once the letter is known. */
    uint32_t (*leaf)(void *context, const mux_bdd *rest);
    void *context;

    mux_intern seen;
    MUX_ARRAY(mux_bdd) results;
    mux_bdd *stack;
} mux_splitter;

/* The diagram that leads from each letter to the numeral of its leaf. */
mux_bdd mux_split(mux_splitter *splitter, const mux_bdd *diagrams);

void mux_splitter_free(mux_splitter *splitter);
