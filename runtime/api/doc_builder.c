/* Records the calls by which a host builds a tree, and checks that they make one. */
#include "runtime/api/doc.h"
#include "runtime/support/utf8.h"

struct mux_doc_builder {
    mux_host_tree tree;
    MUX_ARRAY(uint32_t) open;   /* the document node, and the elements not yet closed */
    MUX_ARRAY(uint32_t) owners; /* for each name, the last element with such an attribute */
    mux_node elements;
    mux_error failure;
};

static bool is_ok(const mux_doc_builder *builder) {
    return builder && builder->failure.code == MUX_OK;
}

static bool require(mux_doc_builder *builder, bool condition, const char *message) {
    return condition || mux_fail(&builder->failure, MUX_ERROR_ARGUMENT, "%s", message);
}

static bool require_memory(mux_doc_builder *builder, bool condition) {
    return condition || mux_fail_memory(&builder->failure);
}

static bool require_text(mux_doc_builder *builder, const char *text) {
    return require(builder, text && mux_is_utf8(mux_str_of(text)),
                   "a name or value is NULL, or is not UTF-8");
}

static bool add_node(mux_doc_builder *builder, mux_host_node node) {
    node.depth = (uint32_t)builder->open.count;
    if (builder->tree.nodes.count >= MUX_MAX_NODES)
        return mux_fail(&builder->failure, MUX_ERROR_LIMIT, "the tree has too many nodes");
    return require_memory(builder, node.name != MUX_NONE && MUX_PUSH(builder->tree.nodes, node));
}

static bool open_node(mux_doc_builder *builder, mux_kind kind, uint32_t name, void *data) {
    mux_host_tree *tree = &builder->tree;
    mux_host_node node = {kind, .name = name, .start = tree->text.size, .data = data};
    return add_node(builder, node) &&
           require_memory(builder, MUX_PUSH(builder->open, (uint32_t)tree->nodes.count - 1));
}

static void close_node(mux_doc_builder *builder) {
    uint32_t node = builder->open.items[--builder->open.count];
    builder->tree.nodes.items[node].end = builder->tree.text.size;
}

static uint32_t intern_name(mux_doc_builder *builder, const char *name) {
    uint32_t number = mux_intern_add(&builder->tree.names, name, strlen(name));
    return number != builder->owners.count || MUX_PUSH(builder->owners, 0) ? number : MUX_NONE;
}

mux_doc_builder *mux_doc_builder_new(mux_error *error) {
    mux_doc_builder *builder = calloc(1, sizeof *builder);
    if (builder && open_node(builder, MUX_DOCUMENT, 0, NULL))
        return builder;
    mux_doc_builder_free(builder);
    mux_fail_memory(error);
    return NULL;
}

void mux_doc_builder_free(mux_doc_builder *builder) {
    if (!builder)
        return;
    mux_host_tree_free(&builder->tree);
    free(builder->open.items);
    free(builder->owners.items);
    free(builder);
}

mux_node mux_doc_builder_open(mux_doc_builder *builder, const char *name, void *data) {
    bool ok = is_ok(builder) && require_text(builder, name) &&
              require(builder, builder->open.count > 1 || !builder->elements,
                      "a tree has one root; open an element around them all") &&
              open_node(builder, MUX_ELEMENT, intern_name(builder, name), data);
    return ok ? ++builder->elements : MUX_NO_NODE;
}

void mux_doc_builder_close(mux_doc_builder *builder) {
    if (is_ok(builder) && require(builder, builder->open.count > 1, "no element is open to close"))
        close_node(builder);
}

void mux_doc_builder_attribute(mux_doc_builder *builder, const char *name, const char *value) {
    if (!is_ok(builder) || !require_text(builder, name) || !require_text(builder, value))
        return;
    mux_host_tree *tree = &builder->tree;
    uint32_t element = builder->open.items[builder->open.count - 1];
    const mux_host_node *last = &tree->nodes.items[tree->nodes.count - 1];
    bool in_place = element == tree->nodes.count - 1 ||
                    (last->kind == MUX_ATTRIBUTE && last->depth == builder->open.count);
    if (!require(builder, element && in_place,
                 "an attribute must follow its element's opening, before text and children"))
        return;
    mux_host_node node = {MUX_ATTRIBUTE, .name = intern_name(builder, name),
                          .start = tree->values.size};
    mux_buffer_puts(&tree->values, value);
    node.end = tree->values.size;
    if (!require_memory(builder, !tree->values.failed) || !add_node(builder, node))
        return;
    if (builder->owners.items[node.name] == element)
        mux_fail(&builder->failure, MUX_ERROR_ARGUMENT, "an element has two attributes '%.*s'",
                 MUX_STR_ARG(mux_str_of(name)));
    builder->owners.items[node.name] = element;
}

void mux_doc_builder_text(mux_doc_builder *builder, const char *text, size_t size) {
    if (!is_ok(builder) || !size ||
        !require(builder, builder->open.count > 1, "text must be inside an element") ||
        !require(builder, text && mux_is_utf8((mux_str){text, size}),
                 "a text is NULL, or is not UTF-8"))
        return;
    mux_host_tree *tree = &builder->tree;
    const mux_host_node *last = &tree->nodes.items[tree->nodes.count - 1];
    bool continues = last->kind == MUX_TEXT && last->depth == builder->open.count;
    if (!continues && !add_node(builder, (mux_host_node){MUX_TEXT, .start = tree->text.size}))
        return;
    mux_buffer_append(&tree->text, text, size);
    tree->nodes.items[tree->nodes.count - 1].end = tree->text.size;
    require_memory(builder, !tree->text.failed);
}

mux_doc *mux_doc_builder_finish(mux_doc_builder *builder, mux_error *error) {
    if (!mux_require(builder, "builder", error))
        return NULL;
    mux_doc *doc = NULL;
    if (is_ok(builder) && require(builder, builder->elements, "the tree has no element") &&
        require(builder, builder->open.count == 1, "an element is still open")) {
        close_node(builder);
        doc = mux_doc_adopt(&builder->tree, error);
    } else if (error) {
        *error = builder->failure;
    }
    mux_doc_builder_free(builder);
    return doc;
}
