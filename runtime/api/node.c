/* Reading the nodes of a document. */
#include "runtime/api/doc.h"

typedef struct site {
    const mux_doc_view *view;
    const mux_tree *tree; /* NULL if there is no such node */
    uint32_t place;
} site;

static site find(const mux_doc *doc, mux_node node, mux_error *error) {
    site at = {0};
    at.view = mux_doc_find(doc, node, &at.place);
    if (at.view)
        at.tree = &at.view->storage.tree;
    else
        mux_fail(error, MUX_ERROR_ARGUMENT, "the node is not one of this document's");
    return at;
}

/* Which tree of the forest holds the node. */
static uint32_t root_number(site at) {
    uint32_t low = 0, high = at.tree->root_count;
    while (high - low > 1) {
        uint32_t middle = low + (high - low) / 2;
        *(at.tree->levels.order[middle] <= at.place ? &low : &high) = middle;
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

int64_t mux_node_index(const mux_doc *doc, mux_node node) {
    site at = find(doc, node, NULL);
    if (!at.tree || mux_tree_label(at.tree, at.place)->kind != MUX_ELEMENT)
        return -1;
    uint32_t root = at.tree->levels.order[root_number(at)];
    return at.place - root - (mux_tree_label(at.tree, root)->kind == MUX_DOCUMENT);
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
    if (!at.tree || !at.tree->syntax->line)
        return 0;
    mux_doc_workspace *workspace = mux_doc_borrow(doc, NULL);
    if (!workspace)
        return at.tree->syntax->line(at.tree, at.place, &(mux_line_cursor){0});
    uint64_t line =
        at.tree->syntax->line(at.tree, at.place, &workspace->cursors[at.view->number].line);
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

char *mux_node_text(const mux_doc *doc, mux_node node, size_t *size, mux_error *error) {
    site at = find(doc, node, error);
    if (!at.tree)
        return NULL;
    mux_buffer out = {0}, scratch = {0};
    append_decoded(&out, at.tree->syntax->string_value(at.tree, at.place, &scratch), &scratch);
    mux_buffer_free(&scratch);
    return hand_over(&out, size, error);
}

char *mux_node_source(const mux_doc *doc, mux_node node, size_t *size, mux_error *error) {
    site at = find(doc, node, error);
    if (at.tree && !at.tree->syntax->write) {
        mux_fail(error, MUX_ERROR_UNSUPPORTED, "a built tree has no source; see mux_node_data");
        return NULL;
    }
    mux_doc_workspace *workspace = at.tree ? mux_doc_borrow(doc, error) : NULL;
    if (!workspace)
        return NULL;
    struct mux_view_cursors *cursors = &workspace->cursors[at.view->number];
    if (at.place <= cursors->last_written || cursors->write.memory.failed)
        mux_buffer_free(&cursors->write.memory);
    cursors->last_written = at.place;
    mux_buffer out = {0};
    at.tree->syntax->write(at.tree, at.place, &cursors->write, &out);
    mux_doc_give_back(doc, workspace);
    return hand_over(&out, size, error);
}

char *mux_node_path(const mux_doc *doc, mux_node node, size_t *size, mux_error *error) {
    site at = find(doc, node, error);
    mux_doc_workspace *workspace = at.tree ? mux_doc_borrow(doc, error) : NULL;
    if (!workspace)
        return NULL;
    mux_locator *locator = &workspace->cursors[at.view->number].locator;
    if (!locator->tree || locator->path.failed)
        mux_locator_start(locator, &(mux_tree_batch){.tree = at.tree});
    locator->root = root_number(at); /* by itself it only goes forward */
    mux_str path = {0};
    mux_buffer out = {.failed = !mux_locate_path(locator, at.place, &path)};
    mux_buffer_append(&out, path.data, path.size);
    mux_doc_give_back(doc, workspace);
    return hand_over(&out, size, error);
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
