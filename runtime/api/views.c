/* What a document keeps behind its const pointer: its views, and idle workspaces. */
#include "runtime/api/doc.h"
#include "runtime/format/format.h"

static mux_family family_at(const mux_tree *tree, uint32_t place) {
    mux_kind kind = mux_tree_label(tree, place)->kind;
    return kind & MUX_VIEW_BASE    ? MUX_FAMILY_BASE
           : kind == MUX_ATTRIBUTE ? MUX_FAMILY_ATTRIBUTE
                                   : MUX_FAMILY_CONTENT;
}

static bool rank_nodes(mux_doc_view *view, mux_error *error) {
    const mux_tree *tree = &view->storage.tree;
    if (!view->number) {
        view->counts[MUX_FAMILY_BASE] = tree->node_count;
        return true;
    }
    view->ranks = calloc((size_t)tree->node_count + 1, 2 * sizeof *view->ranks);
    if (!view->ranks)
        return mux_fail_memory(error);
    for (uint32_t place = 0; place < tree->node_count; place++)
        view->ranks[place] = view->counts[family_at(tree, place)]++;
    view->places[0] = view->ranks + tree->node_count;
    for (size_t family = 1; family < MUX_FAMILY_COUNT; family++)
        view->places[family] = view->places[family - 1] + view->counts[family - 1];
    for (uint32_t place = 0; place < tree->node_count; place++)
        view->places[family_at(tree, place)][view->ranks[place]] = place;
    return true;
}

/* An external entity is read again for each view, and may have changed. */
static bool agrees_with_others(const mux_doc *doc, const mux_doc_view *view, mux_error *error) {
    for (unsigned number = 0; number < MUX_DOC_VIEWS; number++) {
        const mux_doc_view *other = doc->views[number];
        for (unsigned family = 0; other && family < MUX_FAMILY_COUNT; family++)
            if ((number & view->number & family) == family &&
                other->counts[family] != view->counts[family])
                return mux_fail(error, MUX_ERROR_IO,
                                "the document has changed since it was opened");
    }
    return true;
}

static bool load(const mux_doc *doc, mux_doc_view *view, mux_error *error) {
    mux_load_options options = doc->load;
    options.view = MUX_VIEW_BASE | (view->number & MUX_FAMILY_ATTRIBUTE ? MUX_ATTRIBUTE : 0) |
                   (view->number & MUX_FAMILY_CONTENT ? MUX_VIEW_CONTENT : 0);
    if (doc->host.nodes.count)
        return mux_host_tree_load(&doc->host, options.view, &view->storage, error);
    return mux_load_bytes(doc->source.window, doc->format, &options, &view->storage, error);
}

void mux_doc_view_free(mux_doc_view *view) {
    if (!view)
        return;
    mux_storage_free(&view->storage);
    free(view->ranks);
    free(view);
}

static mux_doc_view *build_view(const mux_doc *doc, unsigned number, mux_error *error) {
    mux_doc_view *view = calloc(1, sizeof *view);
    if (!view) {
        mux_fail_memory(error);
        return NULL;
    }
    view->number = number;
    if (load(doc, view, error) && rank_nodes(view, error) && agrees_with_others(doc, view, error))
        return view;
    mux_doc_view_free(view);
    return NULL;
}

const mux_doc_view *mux_doc_view_for(const mux_doc *doc, mux_view view, mux_error *error) {
    unsigned number = (view & MUX_ATTRIBUTE ? MUX_FAMILY_ATTRIBUTE : 0) |
                      (view & MUX_VIEW_CONTENT ? MUX_FAMILY_CONTENT : 0);
    mux_doc_view *found = doc->views[number];
    if (found)
        return found;
    mux_doc *shared = (mux_doc *)doc;
    pthread_mutex_lock(&shared->building);
    found = doc->views[number];
    if (!found)
        shared->views[number] = found = build_view(doc, number, error);
    pthread_mutex_unlock(&shared->building);
    return found;
}

mux_node mux_view_node(const mux_doc_view *view, uint32_t place) {
    if (!view->ranks)
        return place;
    return (mux_node)family_at(&view->storage.tree, place) << 32 | view->ranks[place];
}

const mux_doc_view *mux_doc_find(const mux_doc *doc, mux_node node, uint32_t *place) {
    uint64_t family = node >> 32;
    uint32_t rank = (uint32_t)node;
    if (!doc || family >= MUX_FAMILY_COUNT)
        return NULL;
    const mux_doc_view *view = doc->views[family];
    if (!view)
        view = doc->views[MUX_DOC_VIEWS - 1];
    if (!view || rank >= view->counts[family])
        return NULL;
    *place = view->ranks ? view->places[family][rank] : rank;
    return view;
}

mux_doc_workspace *mux_doc_borrow(const mux_doc *doc, mux_error *error) {
    mux_doc *shared = (mux_doc *)doc;
    pthread_mutex_lock(&shared->lending);
    mux_doc_workspace *workspace = shared->idle;
    if (workspace)
        shared->idle = workspace->next;
    pthread_mutex_unlock(&shared->lending);
    if (!workspace)
        workspace = calloc(1, sizeof *workspace);
    if (!workspace)
        mux_fail_memory(error);
    return workspace;
}

void mux_doc_give_back(const mux_doc *doc, mux_doc_workspace *workspace) {
    mux_doc *shared = (mux_doc *)doc;
    pthread_mutex_lock(&shared->lending);
    workspace->next = shared->idle;
    shared->idle = workspace;
    pthread_mutex_unlock(&shared->lending);
}

void mux_doc_workspace_free(mux_doc_workspace *workspace) {
    mux_eval_memory_free(workspace->scratch);
    for (size_t i = 0; i < MUX_DOC_VIEWS; i++) {
        mux_locator_free(&workspace->cursors[i].locator);
        mux_buffer_free(&workspace->cursors[i].write.memory);
    }
    free(workspace);
}
