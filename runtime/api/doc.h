/* The inside of a mux_doc: a tree for each view that a query has needed so far.
 *
 * A view is a tree with some kinds of node. The base view has only elements and document nodes;
 * the others add attributes, or content (text, comments and instructions), or both. A node's place
 * is its index in one such tree, in document order, and so differs from view to view.
 *
 * A mux_node must not differ. So its high half is the node's family, and its low half the node's
 * rank within that family. In <a id="1"><b/></a>, b has place 2 in the base view and place 3 with
 * attributes, but is always node 2; id is node 1 << 32.
 *
 * A reader's document has one tree, of any view, which counts as its base view. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>

#include "runtime/api/cursor.h"
#include "runtime/api/host_tree.h"
#include "runtime/api/options.h"
#include "runtime/bytes/source.h"
#include "runtime/eval/query.h"
#include "runtime/xml/libxml/externals.h"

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
    mux_tree_batch loaded; /* its tree is the storage's, or a reader's */
    mux_storage storage;
    unsigned number;
    uint32_t counts[MUX_FAMILY_COUNT];

    /* From place to rank, and back. NULL in the base view. */
    uint32_t *ranks, *places[MUX_FAMILY_COUNT];
    MUX_ARRAY(uint32_t) rank_memory;

    _Atomic(uint32_t *) level_places; /* the inverse of the level order, made on first need */
} mux_doc_view;

/* One caller's working memory. It saves time and never changes an answer. */
typedef struct mux_doc_workspace {
    struct mux_doc_workspace *next;
    mux_eval_memory *memory;
    mux_cursor *cursors[MUX_DOC_VIEWS];
} mux_doc_workspace;

struct mux_doc {
    /* What the views are built from: the source, unless the host's tree has nodes. */
    mux_source source;
    mux_buffer copy;
    mux_host_tree host;
    mux_format format;
    mux_load_options load; /* owns its path */
    mux_externals externals;
    bool is_from_reader, lacks_places;

    _Atomic(mux_doc_view *) views[MUX_DOC_VIEWS];
    mux_doc_view *spare_views[MUX_DOC_VIEWS]; /* unused, and kept for their memory */
    pthread_mutex_t building, lending;        /* for loading a view; for `idle` */
    mux_doc_workspace *idle;
};

/* Without contents. */
mux_doc *mux_doc_new(mux_error *error);

/* Each replaces the document's contents, and reuses their memory. The first loads `view` at once,
 * and the second borrows the batch's tree. */
bool mux_doc_reparse(mux_doc *doc, mux_str bytes, mux_view view, const mux_options *options,
                     mux_error *error);
bool mux_doc_borrow_tree(mux_doc *doc, const mux_tree_batch *batch, mux_error *error);

/* A new document, which takes over the host's tree. */
mux_doc *mux_doc_adopt(mux_host_tree *host, mux_error *error);

/* Fails if the document's reader has MUX_DETAIL_PLACES off. */
bool mux_doc_require_places(const mux_doc *doc, mux_error *error);

/* Builds the view on first need. */
const mux_doc_view *mux_doc_view_for(const mux_doc *doc, mux_view view, mux_budget *budget,
                                     mux_error *error);

/* Moves the views to the spares, and frees the workspaces. */
void mux_doc_retire_views(mux_doc *doc);
void mux_doc_view_free(mux_doc_view *view);

mux_node mux_view_node(const mux_doc_view *view, uint32_t place);

/* MUX_NONE if the view has no such node. */
uint32_t mux_view_place(const mux_doc_view *view, mux_node node);

/* The node's index in level order, by which evaluators know it. */
uint32_t mux_view_level_place(const mux_doc_view *view, uint32_t place);

/* A view that holds the node, and its place there. NULL if it is not a node of the document. */
const mux_doc_view *mux_doc_find(const mux_doc *doc, mux_node node, uint32_t *place);

/* Lends a workspace to one thread. NULL without memory. */
mux_doc_workspace *mux_doc_borrow(const mux_doc *doc, mux_error *error);
void mux_doc_give_back(const mux_doc *doc, mux_doc_workspace *workspace);
