/* The inside of a mux_doc: a tree for each view that a query has needed so far.
 *
 * Nodes fall into three families: elements with document nodes, attributes, and content. A mux_node
 * is a family in its high half and a rank within that family, so it is the same in every view, and
 * in the base view it is just the node's place. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>

#include "runtime/api/host_tree.h"
#include "runtime/api/options.h"
#include "runtime/bytes/source.h"
#include "runtime/eval/query.h"
#include "runtime/stream/locator.h"

typedef enum mux_family {
    MUX_FAMILY_BASE,
    MUX_FAMILY_ATTRIBUTE,
    MUX_FAMILY_CONTENT,
    MUX_FAMILY_COUNT
} mux_family;

/* Views are numbered by the bitwise or of their families. */
enum {
    MUX_DOC_VIEWS = 4
};

typedef struct mux_doc_view {
    mux_storage storage;
    unsigned number;
    uint32_t counts[MUX_FAMILY_COUNT];

    /* From place to rank, and back. NULL in the base view. */
    uint32_t *ranks, *places[MUX_FAMILY_COUNT];
} mux_doc_view;

/* One caller's working memory. It saves time and never changes an answer. */
typedef struct mux_doc_workspace {
    struct mux_doc_workspace *next;
    mux_eval_memory *scratch;
    struct mux_view_cursors {
        mux_locator locator;
        mux_line_cursor line;
        mux_write_cursor write;
        uint32_t last_written;
    } cursors[MUX_DOC_VIEWS];
} mux_doc_workspace;

struct mux_doc {
    /* What the views are built from: the source, unless the host's tree has nodes. */
    mux_source source;
    mux_buffer copy;
    mux_host_tree host;
    mux_format format;
    mux_load_options load; /* owns its path */

    _Atomic(mux_doc_view *) views[MUX_DOC_VIEWS];
    pthread_mutex_t building, lending;
    mux_doc_workspace *idle;
};

/* Takes over the host's tree, and leaves it empty. */
mux_doc *mux_doc_adopt(mux_host_tree *host, mux_error *error);

/* Builds the view on first need. */
const mux_doc_view *mux_doc_view_for(const mux_doc *doc, mux_view view, mux_error *error);

void mux_doc_view_free(mux_doc_view *view);

mux_node mux_view_node(const mux_doc_view *view, uint32_t place);

/* A view that holds the node, and its place there. NULL if it is not a node of the document. */
const mux_doc_view *mux_doc_find(const mux_doc *doc, mux_node node, uint32_t *place);

/* NULL without memory. */
mux_doc_workspace *mux_doc_borrow(const mux_doc *doc, mux_error *error);
void mux_doc_give_back(const mux_doc *doc, mux_doc_workspace *workspace);
void mux_doc_workspace_free(mux_doc_workspace *workspace);
