/* Reading the nodes of a document. */
#include "runtime/api/doc.h"

/* Where a mux_node lies: a view that has it, and its place there. */
typedef struct site {
    const mux_doc_view *view;
    const mux_tree *tree; /* NULL if there is no such node */
    uint32_t place;
} site;

static site find(const mux_doc *doc, mux_node node, mux_error *error) {
    site at = {0};
    at.view = mux_doc_find(doc, node, &at.place);
    if (at.view)
        at.tree = at.view->loaded.tree;
    else
        mux_fail(error, MUX_ERROR_ARGUMENT, "the node is not one of this document's");
    return at;
}

/* Which tree of the forest holds the node. The roots come first in level order. */
static uint32_t root_number(site at) {
    uint32_t low = 0, high = at.tree->root_count;
    while (high - low > 1) {
        uint32_t middle = low + (high - low) / 2;
        if (at.tree->levels.order[middle] <= at.place)
            low = middle;
        else
            high = middle;
    }
    return low;
}

mux_kind mux_node_kind(const mux_doc *doc, mux_node node) {
    site at = find(doc, node, NULL);
    return at.tree ? mux_tree_label(at.tree, at.place)->kind : 0;
}

mux_node mux_node_parent(const mux_doc *doc, mux_node node) {
    site at = find(doc, node, NULL);
    uint32_t parent = at.tree ? mux_tree_parent(at.tree, at.place) : MUX_NONE;
    return parent == MUX_NONE ? MUX_NO_NODE : mux_view_node(at.view, parent);
}

static bool is_element(site at, uint32_t place) {
    return mux_tree_label(at.tree, place)->kind == MUX_ELEMENT;
}

/* Attributes and content have no children, so those before the first element are all in a row. */
mux_node mux_node_first_child(const mux_doc *doc, mux_node node) {
    site at = find(doc, node, NULL);
    for (uint32_t child = at.place + 1;
         at.tree && child < at.tree->node_count && mux_tree_parent(at.tree, child) == at.place;
         child++)
        if (is_element(at, child))
            return mux_view_node(at.view, child);
    return MUX_NO_NODE;
}

/* In level order siblings are neighbours. `step` is 1 or -1. */
static mux_node sibling(const mux_doc *doc, mux_node node, int step) {
    site at = find(doc, node, NULL);
    if (!at.tree || !is_element(at, at.place))
        return MUX_NO_NODE;
    const uint32_t *order = at.tree->levels.order, parent = mux_tree_parent(at.tree, at.place);
    for (int64_t next = (int64_t)mux_view_level_place(at.view, at.place) + step;
         next >= 0 && next < at.tree->node_count && mux_tree_parent(at.tree, order[next]) == parent;
         next += step)
        if (is_element(at, order[next]))
            return mux_view_node(at.view, order[next]);
    return MUX_NO_NODE;
}

mux_node mux_node_next_sibling(const mux_doc *doc, mux_node node) {
    return sibling(doc, node, 1);
}

mux_node mux_node_previous_sibling(const mux_doc *doc, mux_node node) {
    return sibling(doc, node, -1);
}

mux_node mux_doc_root(const mux_doc *doc) {
    return mux_node_kind(doc, 0) == MUX_ELEMENT ? 0 : mux_node_first_child(doc, 0);
}

/* Borrows `*workspace` for the cursor. NULL, with nothing to give back, on failure. */
static mux_cursor *borrow_cursor(const mux_doc *doc, site at, mux_doc_workspace **workspace,
                                 mux_error *error) {
    *workspace = at.tree ? mux_doc_borrow(doc, error) : NULL;
    if (!*workspace)
        return NULL;
    mux_cursor **cursor = &(*workspace)->cursors[at.view->number];
    if (!*cursor && (*cursor = calloc(1, sizeof **cursor)))
        mux_cursor_start(*cursor, &at.view->loaded);
    if (*cursor)
        return *cursor;
    mux_doc_give_back(doc, *workspace);
    mux_fail_memory(error);
    return NULL;
}

static int64_t index_among_records(const mux_doc *doc, site at) {
    mux_doc_workspace *workspace;
    mux_cursor *cursor = doc->lacks_places ? NULL : borrow_cursor(doc, at, &workspace, NULL);
    int64_t index;
    if (!cursor)
        return -1;
    bool is_known = mux_locate_index(&cursor->locator, at.place, &index);
    mux_doc_give_back(doc, workspace);
    return is_known ? index : -1;
}

int64_t mux_node_index(const mux_doc *doc, mux_node node) {
    site at = find(doc, node, NULL);
    if (!at.tree || !is_element(at, at.place))
        return -1;
    if (doc->is_from_reader)
        return index_among_records(doc, at);
    uint32_t root = at.tree->levels.order[root_number(at)];
    return (int64_t)(node - mux_view_node(at.view, root)) - !is_element(at, root);
}

const char *mux_node_name(const mux_doc *doc, mux_node node, size_t *size) {
    site at = find(doc, node, NULL);
    mux_str name = at.tree ? mux_tree_label(at.tree, at.place)->name : (mux_str){0};
    if (size)
        *size = name.size;
    return name.data;
}

const char *mux_node_namespace(const mux_doc *doc, mux_node node) {
    site at = find(doc, node, NULL);
    return at.tree ? mux_tree_label(at.tree, at.place)->uri.data : NULL;
}

void *mux_node_data(const mux_doc *doc, mux_node node) {
    site at = find(doc, node, NULL);
    return at.tree && doc->host.nodes.count ? mux_host_node_of(at.tree, at.place)->data : NULL;
}

uint64_t mux_node_line(const mux_doc *doc, mux_node node) {
    site at = find(doc, node, NULL);
    if (!at.tree || doc->lacks_places)
        return 0;
    mux_doc_workspace *workspace;
    mux_cursor *cursor = borrow_cursor(doc, at, &workspace, NULL);
    if (!cursor)
        return mux_cursor_line(&(mux_cursor){.tree = at.tree}, at.place);
    uint64_t line = mux_cursor_line(cursor, at.place);
    mux_doc_give_back(doc, workspace);
    return line;
}

void mux_free(void *memory) {
    free(memory);
}

static char *hand_over(mux_buffer *out, size_t *size, mux_error *error) {
    if (!mux_buffer_terminate(out)) {
        mux_buffer_free(out);
        mux_fail_memory(error);
    }
    if (size)
        *size = out->size;
    return out->data;
}

/* Appends a value that may lie in `scratch`. */
static void append_decoded(mux_buffer *out, mux_str value, const mux_buffer *scratch) {
    mux_buffer_append(out, value.data, value.size);
    out->failed |= scratch->failed;
}

/* Of an element above a record, a reader keeps only the start tag. */
static site find_whole(const mux_doc *doc, mux_node node, mux_error *error) {
    site at = find(doc, node, error);
    size_t kept = 1;
    if (at.tree && (mux_tree_label(at.tree, at.place)->kind & MUX_VIEW_BASE))
        mux_keep_within_records(&at.view->loaded, &(mux_node){at.place}, &kept);
    if (kept)
        return at;
    mux_fail(error, MUX_ERROR_ARGUMENT,
             "the node is above the records, so its content was not kept");
    return (site){0};
}

char *mux_node_text(const mux_doc *doc, mux_node node, size_t *size, mux_error *error) {
    site at = find_whole(doc, node, error);
    if (!at.tree)
        return NULL;
    mux_buffer out = {0}, scratch = {0};
    append_decoded(&out, at.tree->syntax->string_value(at.tree, at.place, &scratch), &scratch);
    mux_buffer_free(&scratch);
    return hand_over(&out, size, error);
}

static char *copy_from_cursor(const mux_doc *doc, site at,
                              mux_str (*read)(mux_cursor *, uint32_t, mux_error *), size_t *size,
                              mux_error *error) {
    mux_doc_workspace *workspace;
    mux_cursor *cursor = borrow_cursor(doc, at, &workspace, error);
    if (!cursor)
        return NULL;
    mux_buffer out = {0};
    mux_str string = read(cursor, at.place, error);
    if (string.data)
        mux_buffer_append(&out, string.data, string.size);
    else
        mux_cursor_start(cursor, &at.view->loaded);
    mux_doc_give_back(doc, workspace);
    return string.data ? hand_over(&out, size, error) : NULL;
}

char *mux_node_source(const mux_doc *doc, mux_node node, size_t *size, mux_error *error) {
    return copy_from_cursor(doc, find_whole(doc, node, error), mux_cursor_source, size, error);
}

char *mux_node_path(const mux_doc *doc, mux_node node, size_t *size, mux_error *error) {
    if (doc && !mux_doc_require_places(doc, error))
        return NULL;
    return copy_from_cursor(doc, find(doc, node, error), mux_cursor_path, size, error);
}

char *mux_node_attribute(const mux_doc *doc, mux_node node, const char *name, mux_error *error) {
    site at = find(doc, node, error);
    if (!at.tree || !mux_require(name, "name", error))
        return NULL;
    mux_name_test test = {MUX_ATTRIBUTE, MUX_NAME_WRITTEN, .name = mux_str_of(name)};
    mux_buffer out = {0}, scratch = {0};
    mux_attribute found;
    if (!at.tree->syntax->next_attribute(at.tree, at.place, &test, &(size_t){0}, &scratch,
                                         &found)) {
        mux_buffer_free(&scratch);
        mux_fail(error, MUX_ERROR_NOT_FOUND, "the node has no attribute '%.*s'",
                 MUX_STR_ARG(test.name));
        return NULL;
    }
    append_decoded(&out, found.value, &scratch);
    mux_buffer_free(&scratch);
    return hand_over(&out, NULL, error);
}

/* One block: pointers to `count` strings and a NULL, and then the strings. Frees `strings`. */
static char **list_strings(mux_buffer *strings, size_t count, mux_error *error) {
    char **list = strings->failed ? NULL : malloc((count + 1) * sizeof *list + strings->size);
    if (list) {
        char *next = memcpy(list + count + 1, mux_buffer_str(strings).data, strings->size);
        for (size_t i = 0; i < count; i++, next += strlen(next) + 1)
            list[i] = next;
        list[count] = NULL;
    } else {
        mux_fail_memory(error);
    }
    mux_buffer_free(strings);
    return list;
}

char **mux_node_attributes(const mux_doc *doc, mux_node node, mux_error *error) {
    site at = find(doc, node, error);
    if (!at.tree)
        return NULL;
    const mux_name_test any = {MUX_ATTRIBUTE, .match = MUX_NAME_ANY};
    mux_buffer strings = {0}, scratch = {0};
    mux_attribute found;
    size_t count = 0, cursor = 0;
    while (at.tree->syntax->next_attribute(at.tree, at.place, &any, &cursor, &scratch, &found)) {
        mux_buffer_append(&strings, found.label.name.data, found.label.name.size);
        mux_buffer_put(&strings, '\0');
        append_decoded(&strings, found.value, &scratch);
        mux_buffer_put(&strings, '\0');
        count += 2;
    }
    mux_buffer_free(&scratch);
    return list_strings(&strings, count, error);
}
