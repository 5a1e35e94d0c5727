/* Functions of a node, and the namespace axis, whose nodes are read from the source. */
#include "runtime/expression/machine.h"
#include "runtime/value/text.h"
#include "runtime/xml/text/inherited.h"

static const char xml_declaration[] = "xmlns:xml=\"" MUX_XML_NAMESPACE "\">";

static mux_xml_attribute declaration_at(const char *start) {
    mux_xml_attribute declaration;
    mux_xml_next_attribute(&start, &declaration);
    return declaration;
}

static mux_str prefix_of(mux_xml_attribute declaration) {
    const size_t start = sizeof "xmlns:" - 1;
    mux_str name = declaration.name;
    return name.size > start ? mux_text_part(name, start, name.size) : mux_str_of("");
}

mux_str mux_ex_namespace_uri(ex_machine *m, const ex_item *item) {
    mux_str value = declaration_at(item->text.data).value;
    if (item->text.data == xml_declaration)
        return value;
    return mux_ex_keep(m, mux_xml_decode_value(mux_xml_entities_of(m->tree), value, &m->scratch));
}

static void push_namespace(ex_call *c, uint32_t element, mux_xml_attribute declaration) {
    mux_str prefix = prefix_of(declaration);
    mux_label label = {MUX_ELEMENT, prefix, prefix, {"", 0}, false};
    bool is_repeat = mux_str_is(prefix, "xml") && declaration.name.data != xml_declaration;
    if (declaration.value.size && !is_repeat && mux_label_matches(&label, &c->expression->name))
        ex_push(c->out, (ex_item){.text = declaration.name, .node = element, .type = EX_NAMESPACE});
}

bool mux_ex_push_namespaces(ex_call *c, uint32_t element) {
    const mux_tree *tree = c->m->tree;
    if (mux_tree_label(tree, element)->kind != MUX_ELEMENT ||
        tree->syntax->format != MUX_FORMAT_XML)
        return true;
    push_namespace(c, element, declaration_at(xml_declaration));
    if (tree->syntax != &mux_xml_syntax)
        return true;
    if (!mux_xml_inherit(tree, element, &c->m->namespaces))
        return mux_fail_memory(c->m->error);
    mux_xml_attribute found;
    for (uint32_t place = 0; mux_xml_next_inherited(&c->m->namespaces, &place, &found);)
        push_namespace(c, element, found);
    const char *at = tree->text.data + mux_xml_tag_offset(tree, element) + 1 +
                     mux_tree_label(tree, element)->name.size;
    while (mux_xml_next_attribute(&at, &found))
        if (mux_xml_declares_namespace(found.name))
            push_namespace(c, element, found);
    return true;
}

static mux_label label_of(const ex_machine *m, const ex_item *node) {
    if (node->type != EX_NAMESPACE)
        return *mux_tree_label(m->tree, node->node);
    mux_str prefix = prefix_of(declaration_at(node->text.data));
    return (mux_label){.name = prefix, .local = prefix};
}

static bool name(ex_call *c) {
    mux_label label = c->rows->count ? label_of(c->m, c->values) : (mux_label){0};
    unsigned op = c->expression->op;
    return ex_push(c->out, ex_string(op == MUX_TERM_NAME         ? label.name
                                     : op == MUX_TERM_LOCAL_NAME ? label.local
                                                                 : label.uri));
}

static bool have_one_name(mux_label a, mux_label b) {
    return a.kind == b.kind && mux_str_equal(a.local, b.local) && mux_str_equal(a.uri, b.uri);
}

static bool has_attributes_of(ex_machine *m, uint32_t node, uint32_t other) {
    const mux_syntax *syntax = m->tree->syntax;
    const mux_name_test any = {.kinds = MUX_ATTRIBUTE};
    mux_attribute wanted, found;
    for (size_t cursor = 0;
         syntax->next_attribute(m->tree, other, &any, &cursor, &m->scratch, &wanted);) {
        mux_name_test same = {MUX_ATTRIBUTE, MUX_NAME_BOUND, wanted.label.local, wanted.label.uri};
        if (!syntax->next_attribute(m->tree, node, &same, &(size_t){0}, &m->key, &found) ||
            !mux_str_equal(found.value, wanted.value))
            return false;
    }
    return true;
}

static bool are_alike(ex_machine *m, const ex_item *a, const ex_item *b) {
    mux_label label = label_of(m, a);
    if (!have_one_name(label, label_of(m, b)))
        return false;
    if (label.kind & MUX_VIEW_BASE)
        return has_attributes_of(m, a->node, b->node) && has_attributes_of(m, b->node, a->node);
    return mux_str_equal(mux_ex_text(m, a), mux_ex_text(m, b));
}

/* The next element or text within `top`, and its depth there; MUX_NONE after the last. */
static uint32_t next_below(const mux_tree *tree, uint32_t top, uint32_t node, size_t *depth) {
    for (uint32_t next = node + 1; next < tree->node_count; next++) {
        uint32_t parent = mux_tree_parent(tree, next);
        if (parent == MUX_NONE || parent < top)
            break;
        if (!(mux_tree_label(tree, next)->kind & (MUX_ELEMENT | MUX_TEXT)))
            continue;
        for (++*depth; node != parent; node = mux_tree_parent(tree, node))
            --*depth;
        return next;
    }
    return MUX_NONE;
}

static bool are_deeply_equal(ex_machine *m, const ex_item *a, const ex_item *b) {
    if (ex_is_node(a) != ex_is_node(b))
        return false;
    if (!ex_is_node(a))
        return mux_ex_order(a, b) == EX_SAME ||
               (mux_ex_order(a, a) == EX_UNORDERED && mux_ex_order(b, b) == EX_UNORDERED);
    ex_item left = *a, right = *b;
    for (size_t left_depth = 0, right_depth = 0;
         left_depth == right_depth && are_alike(m, &left, &right);) {
        if (a->type != MUX_ITEM_NODE)
            return true;
        left.node = next_below(m->tree, a->node, left.node, &left_depth);
        right.node = next_below(m->tree, b->node, right.node, &right_depth);
        if (left.node == MUX_NONE || right.node == MUX_NONE)
            return left.node == right.node;
    }
    return false;
}

static bool deep_equal(ex_call *c) {
    bool equal = c->rows[0].count == c->rows[1].count;
    for (size_t i = 0; equal && i < c->rows->count; i++)
        equal = are_deeply_equal(c->m, &c->rows[0].items[i], &c->rows[1].items[i]);
    return ex_push(c->out, ex_boolean(equal));
}

static bool place(ex_call *c) {
    ex_machine *m = c->m;
    uint32_t node = c->values->node;
    if (c->expression->op == MUX_EXPR_LINE_NUMBER) {
        uint64_t line = m->tree->syntax->line ? m->tree->syntax->line(m->tree, node, &m->lines) : 0;
        return ex_push(c->out, ex_integer(line, c->expression->is_strict));
    }
    mux_str path;
    return mux_locate_path(&m->locator, node, &path)
               ? ex_push(c->out, ex_string(mux_ex_keep(m, path)))
               : mux_fail_memory(m->error);
}

bool mux_ex_node_function(ex_call *c) {
    const char *input = c->m->parameters.input;
    switch (c->expression->op) {
    case MUX_EXPR_FILE_NAME:
        return ex_push(c->out, ex_string(mux_str_of(input ? input : "")));
    case MUX_EXPR_DEEP_EQUAL:
        return deep_equal(c);
    case MUX_EXPR_NODE_PATH:
    case MUX_EXPR_LINE_NUMBER:
        return !c->rows->count || place(c);
    case MUX_EXPR_COMPARE_NODES:
        return !c->rows[0].count || !c->rows[1].count ||
               ex_push(c->out, ex_boolean(mux_ex_order_holds(
                                   c->expression->variant,
                                   mux_ex_document_order(&c->values[0], &c->values[1]))));
    default:
        return name(c);
    }
}
