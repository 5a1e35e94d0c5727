/* Evaluates expressions, a column at a time: each operation runs over a whole list of contexts
 * before the next one starts. A list is taken in chunks, which shrink when their values grow large,
 * so that a quadratic query costs time but not memory. */
#pragma once

#include "runtime/abi/expression.h"
#include "runtime/expression/item.h"
#include "runtime/route/step.h"
#include "runtime/value/tester.h"

/* One thread's working memory, made on first use and good for any query: start with NULL. */
typedef struct ex_machine ex_machine;
void mux_ex_free(ex_machine *machine);

/* All is borrowed until the next start. An output need not be filled in until an expression that
 * reads it is evaluated. */
bool mux_ex_start(ex_machine **machine, const mux_outline *outline, const mux_tree *tree,
                  const mux_node_list *outputs, mux_parameters parameters, mux_error *error);

/* What an expression gives in one context. */
typedef struct ex_row {
    const ex_item *items;
    size_t count;
    uint64_t stamp; /* if not 0, all rows with this stamp have the same items */
} ex_row;

typedef struct ex_context {
    const ex_item *item;
    uint32_t position, size;
    uint32_t root;  /* of its document */
    uint32_t outer; /* the context of the outer frame that it comes from */
    ex_row bound;   /* the value of its frame's variable */
} ex_context;

typedef struct ex_frame {
    const ex_context *contexts;
    size_t count;
    const struct ex_frame *outer;
    uint32_t variable; /* the one that it binds, or 0 */
} ex_frame;

/* Takes a row for each context of one chunk. They last until it returns. */
typedef bool ex_sink(void *self, const ex_frame *frame, const ex_row *rows);

/* Evaluates at each of the nodes, in order. */
bool mux_ex_each_node(ex_machine *machine, uint32_t expression, const mux_node *nodes, size_t count,
                      ex_sink *sink, void *self, mux_error *error);
/* For a sink: evaluates at each item of the rows that it was given. */
bool mux_ex_each_item(ex_machine *machine, uint32_t expression, const ex_frame *frame,
                      const ex_row *rows, ex_sink *sink, void *self);
/* For a sink: an item's string value, which lasts until it returns. */
mux_str mux_ex_text(ex_machine *machine, const ex_item *item);

/* Takes the nodes at which a value does not suit the expression, which then gives nothing there.
 * Where it is NULL, the first such fault ends the call. `note` is false without memory. */
typedef struct ex_fault_sink {
    bool (*note)(void *self, mux_node node, const mux_error *fault);
    void *self;
} ex_fault_sink;

/* Those of the nodes at which the expression is true, until the next call; NULL on failure. */
const mux_node_list *mux_ex_filter(ex_machine *machine, uint32_t expression,
                                   const mux_node_list *nodes, const ex_fault_sink *faults,
                                   mux_error *error);

/* The items of a query that gives values. All zeros is an empty list. */
typedef struct mux_item_list {
    MUX_ARRAY(mux_item) items; /* each `node` is a place: the node's own, or else its context's */
    mux_arena texts;
} mux_item_list;

/* Appends the expression's items at one node after another. */
bool mux_ex_collect(ex_machine *machine, uint32_t expression, const mux_node *nodes, size_t count,
                    mux_item_list *list, const ex_fault_sink *faults, mux_error *error);
void mux_item_list_free(mux_item_list *list);
