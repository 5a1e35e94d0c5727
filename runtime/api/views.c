/* What a document keeps behind its const pointer: its views, and idle workspaces. */
#include "runtime/api/doc.h"
#include "runtime/format/format.h"
#include "runtime/xml/xml.h"

static mux_family family_at(const mux_tree *tree, uint32_t place) {
    mux_kind kind = mux_tree_label(tree, place)->kind;
    return kind & MUX_VIEW_BASE    ? MUX_FAMILY_BASE
           : kind == MUX_ATTRIBUTE ? MUX_FAMILY_ATTRIBUTE
                                   : MUX_FAMILY_CONTENT;
}

/* Makes the tables from place to rank and back. */
static bool rank_nodes(mux_doc_view *view, mux_error *error) {
    const mux_tree *tree = &view->storage.tree;
    view->loaded.tree = tree;
    memset(view->counts, 0, sizeof view->counts);
    if (!view->number) {
        view->counts[MUX_FAMILY_BASE] = tree->node_count;
        return true;
    }
    if (!MUX_RESERVE(view->rank_memory, 2 * (size_t)tree->node_count + 1))
        return mux_fail_memory(error);
    view->ranks = view->rank_memory.items;
    for (uint32_t place = 0; place < tree->node_count; place++)
        view->ranks[place] = view->counts[family_at(tree, place)]++;
    view->places[0] = view->ranks + tree->node_count;
    for (size_t family = 1; family < MUX_FAMILY_COUNT; family++)
        view->places[family] = view->places[family - 1] + view->counts[family - 1];
    for (uint32_t place = 0; place < tree->node_count; place++)
        view->places[family_at(tree, place)][view->ranks[place]] = place;
    return true;
}

/* A mapped file may have been changed in place since the last view was loaded. */
static bool agrees_with_others(const mux_doc *doc, const mux_doc_view *view, mux_error *error) {
    for (unsigned number = 0; number < MUX_DOC_VIEWS; number++) {
        const mux_doc_view *other = doc->views[number];
        /* Each family that both views have must be of one size in both. */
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
    const mux_doc_view *narrow = doc->views[view->number & ~(unsigned)MUX_FAMILY_ATTRIBUTE];
    if (narrow && mux_xml_can_widen(narrow->loaded.tree))
        return mux_xml_widen(narrow->loaded.tree, &view->storage, error);
    return mux_load_bytes(doc->source.window, doc->format, &options, &view->storage, error);
}

void mux_doc_view_free(mux_doc_view *view) {
    if (!view)
        return;
    mux_storage_free(&view->storage);
    free(view->rank_memory.items);
    free(view);
}

/* The view stays among the spares until it is published. */
static mux_doc_view *spare_view(mux_doc *doc, unsigned number, mux_error *error) {
    mux_doc_view **spare = &doc->spare_views[number];
    if (!*spare)
        *spare = calloc(1, sizeof **spare);
    if (*spare)
        (*spare)->number = number;
    else
        mux_fail_memory(error);
    return *spare;
}

static void publish(mux_doc *doc, mux_doc_view *view) {
    doc->spare_views[view->number] = NULL;
    doc->views[view->number] = view;
}

static void build_view(mux_doc *doc, unsigned number, mux_budget *budget, mux_error *error) {
    mux_doc_view *view = spare_view(doc, number, error);
    if (!view)
        return;
    mux_storage_trim(&view->storage);
    view->storage.notices.size = 0;
    view->storage.notices.failed = false;
    view->storage.builder.budget = budget;
    view->storage.builder.advises_flags = doc->load.advises_flags;
    if (load(doc, view, error) && rank_nodes(view, error) && agrees_with_others(doc, view, error))
        publish(doc, view);
    view->storage.builder.budget = NULL;
}

bool mux_doc_borrow_tree(mux_doc *doc, const mux_tree_batch *batch, mux_error *error) {
    mux_doc_retire_views(doc);
    mux_doc_view *view = spare_view(doc, 0, error);
    if (!view)
        return false;
    doc->is_from_reader = true;
    view->loaded = *batch;
    view->counts[MUX_FAMILY_BASE] = batch->tree->node_count;
    publish(doc, view);
    return true;
}

const mux_doc_view *mux_doc_view_for(const mux_doc *doc, mux_view view, mux_budget *budget,
                                     mux_error *error) {
    unsigned number = (view & MUX_ATTRIBUTE ? MUX_FAMILY_ATTRIBUTE : 0) |
                      (view & MUX_VIEW_CONTENT ? MUX_FAMILY_CONTENT : 0);
    mux_doc_view *found = doc->views[number];
    if (found)
        return found;
    mux_doc *shared = (mux_doc *)doc;
    /* The host's cancel function runs under this lock, and may call the library again. */
    if (pthread_mutex_lock(&shared->building) != 0) {
        mux_fail(error, MUX_ERROR_ARGUMENT, "this thread is still loading the document");
        return NULL;
    }
    if (!doc->views[number])
        build_view(shared, number, budget, error);
    found = doc->views[number];
    pthread_mutex_unlock(&shared->building);
    return found;
}

static void free_workspace(mux_doc_workspace *workspace) {
    mux_eval_memory_free(workspace->memory);
    for (size_t i = 0; i < MUX_DOC_VIEWS; i++) {
        if (workspace->cursors[i])
            mux_cursor_free(workspace->cursors[i]);
        free(workspace->cursors[i]);
    }
    free(workspace);
}

void mux_doc_retire_views(mux_doc *doc) {
    while (doc->idle) {
        mux_doc_workspace *workspace = doc->idle;
        doc->idle = workspace->next;
        free_workspace(workspace);
    }
    for (size_t i = 0; i < MUX_DOC_VIEWS; i++) {
        mux_doc_view *view = doc->views[i];
        if (!view)
            continue;
        free(view->level_places);
        atomic_init(&view->level_places, NULL);
        atomic_init(&doc->views[i], NULL);
        doc->spare_views[i] = view;
    }
}

mux_node mux_view_node(const mux_doc_view *view, uint32_t place) {
    if (!view->ranks)
        return place;
    return (mux_node)family_at(view->loaded.tree, place) << 32 | view->ranks[place];
}

uint32_t mux_view_place(const mux_doc_view *view, mux_node node) {
    uint64_t family = node >> 32;
    uint32_t rank = (uint32_t)node;
    if (family >= MUX_FAMILY_COUNT || rank >= view->counts[family])
        return MUX_NONE;
    return view->ranks ? view->places[family][rank] : rank;
}

const mux_doc_view *mux_doc_find(const mux_doc *doc, mux_node node, uint32_t *place) {
    for (size_t number = 0; doc && number < MUX_DOC_VIEWS; number++) {
        const mux_doc_view *view = doc->views[number];
        *place = view ? mux_view_place(view, node) : MUX_NONE;
        if (*place != MUX_NONE)
            return view;
    }
    return NULL;
}

/* It takes no lock, so that walking a document never waits for a view to load. A host may hold a
 * lock of its own here, such as Python's, which the loading thread's cancel function needs. */
static void invert_level_order(mux_doc_view *view) {
    const mux_tree *tree = view->loaded.tree;
    uint32_t *inverse = calloc(tree->node_count, sizeof *inverse), *none = NULL;
    for (uint32_t at = 0; inverse && at < tree->node_count; at++)
        inverse[tree->levels.order[at]] = at;
    if (!atomic_compare_exchange_strong(&view->level_places, &none, inverse))
        free(inverse);
}

uint32_t mux_view_level_place(const mux_doc_view *view, uint32_t place) {
    if (!view->level_places)
        invert_level_order((mux_doc_view *)view);
    const uint32_t *inverse = view->level_places;
    if (inverse)
        return inverse[place];
    uint32_t at = 0; /* without memory, search */
    while (view->loaded.tree->levels.order[at] != place)
        at++;
    return at;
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
