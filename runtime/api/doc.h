/* The inside of a mux_doc: a tree for each view that a query has needed so far.
 *
 * Nodes fall into three families: elements with document nodes, attributes, and content. A mux_node
 * is a family in its high half and a rank within that family, so it is the same in every view, and
 * in the base view it is just the node's place. A reader's document has one tree of any view, which
 * counts as its base view. */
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
    mux_doc_view *spare_views[MUX_DOC_VIEWS]; /* the memory of its earlier contents */
    pthread_mutex_t building, lending;
    mux_doc_workspace *idle;
};

/* Without contents. */
mux_doc *mux_doc_new(mux_error *error);

/* Each replaces the document's contents, and reuses their memory. The first loads `view` at once,
 * the second borrows the batch's tree, and the third takes over the host's. */
bool mux_doc_reparse(mux_doc *doc, mux_str bytes, mux_view view, const mux_options *options,
                     mux_error *error);
bool mux_doc_borrow_tree(mux_doc *doc, const mux_tree_batch *batch, mux_error *error);
mux_doc *mux_doc_adopt(mux_host_tree *host, mux_error *error);

/* Fails if the document's reader was told to leave places out. */
bool mux_doc_require_places(const mux_doc *doc, mux_error *error);

/* Builds the view on first need. */
const mux_doc_view *mux_doc_view_for(const mux_doc *doc, mux_view view, mux_budget *budget,
                                     mux_error *error);

/* Makes spares of the views, and drops all that was remembered about them. */
void mux_doc_retire_views(mux_doc *doc);
void mux_doc_view_free(mux_doc_view *view);

mux_node mux_view_node(const mux_doc_view *view, uint32_t place);

/* MUX_NONE if the view has no such node. */
uint32_t mux_view_place(const mux_doc_view *view, mux_node node);
uint32_t mux_view_level_place(const mux_doc *doc, const mux_doc_view *view, uint32_t place);

/* A view that holds the node, and its place there. NULL if it is not a node of the document. */
const mux_doc_view *mux_doc_find(const mux_doc *doc, mux_node node, uint32_t *place);

/* NULL without memory. */
mux_doc_workspace *mux_doc_borrow(const mux_doc *doc, mux_error *error);
void mux_doc_give_back(const mux_doc *doc, mux_doc_workspace *workspace);
