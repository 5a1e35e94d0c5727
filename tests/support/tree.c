#include "tests/support/tree.h"

#include <criterion/criterion.h>
#include <libxml/parser.h>

#include "runtime/support/buffer.h"

test_tree *tree_new(void) {
    return calloc(1, sizeof(test_tree));
}

void tree_free(test_tree *tree) {
    if (!tree)
        return;
    free(tree->nodes.items);
    mux_arena_free(&tree->arena);
    free(tree);
}

test_node *tree_add(test_tree *tree, test_node *parent, const char *name) {
    test_node *node = MUX_NEW(&tree->arena, test_node, 1);
    if (!node || !MUX_PUSH(tree->nodes, node))
        abort();
    *node = (test_node){.parent = parent, .name = name, .uri = "", .text = "", .tail = ""};
    if (parent) {
        node->left = parent->last_child;
        *(node->left ? &node->left->right : &parent->first_child) = node;
        parent->last_child = node;
    }
    return node;
}

test_attribute *tree_add_attribute(test_tree *tree, test_node *node, const char *name,
                                   const char *value) {
    test_attribute **end = &node->attributes;
    while (*end)
        end = &(*end)->next;
    *end = MUX_NEW(&tree->arena, test_attribute, 1);
    **end = (test_attribute){NULL, name, "", value};
    return *end;
}

/* A place in a walk over the tags of a subtree. */
typedef struct tag {
    const test_node *node;
    bool is_end;
} tag;

static tag next_tag(tag at, const test_node *top) {
    if (!at.is_end)
        return at.node->first_child ? (tag){at.node->first_child, false} : (tag){at.node, true};
    if (at.node == top)
        return (tag){NULL, true};
    return at.node->right ? (tag){at.node->right, false} : (tag){at.node->parent, true};
}

void tree_finish(test_tree *tree) {
    test_node *root = tree->nodes.items[0];
    size_t index = 0;
    for (tag at = {root, false}; at.node; at = next_tag(at, root)) {
        if (at.is_end)
            continue;
        tree->nodes.items[index] = (test_node *)at.node;
        tree->nodes.items[index]->index = index;
        index++;
    }
}

static char *take_string(mux_buffer *out) {
    if (!mux_buffer_terminate(out))
        abort();
    return out->data;
}

char *tree_string_value(const test_node *node) {
    mux_buffer out = {0};
    for (tag at = {node, false}; at.node != node || !at.is_end; at = next_tag(at, node))
        mux_buffer_puts(&out, at.is_end ? at.node->tail : at.node->text);
    return take_string(&out);
}

static void put_escaped(mux_buffer *out, const char *text) {
    for (; *text; text++) {
        if (strchr("<>&\"\t\r\n", *text))
            mux_buffer_printf(out, "&#%d;", *text);
        else
            mux_buffer_put(out, *text);
    }
}

char *tree_xml(const test_tree *tree) {
    mux_buffer out = {0};
    const test_node *root = tree->nodes.items[0];
    for (tag at = {root, false}; at.node; at = next_tag(at, root)) {
        bool empty = !at.node->first_child && !*at.node->text;
        if (at.is_end) {
            if (!empty)
                mux_buffer_printf(&out, "</%s>", at.node->name);
            put_escaped(&out, at.node->tail);
            continue;
        }
        mux_buffer_printf(&out, "<%s", at.node->name);
        for (const test_attribute *each = at.node->attributes; each; each = each->next) {
            mux_buffer_printf(&out, " %s=\"", each->name);
            put_escaped(&out, each->value);
            mux_buffer_put(&out, '"');
        }
        mux_buffer_puts(&out, empty ? "/>" : ">");
        put_escaped(&out, at.node->text);
    }
    return take_string(&out);
}

static const char *join(test_tree *tree, const void *first, const char *between, const void *last) {
    char *joined = MUX_NEW(&tree->arena, char, strlen(first) + strlen(between) + strlen(last) + 1);
    stpcpy(stpcpy(stpcpy(joined, first), between), last);
    return joined;
}

static const char *written_name(test_tree *tree, const xmlNs *ns, const xmlChar *name) {
    return ns && ns->prefix ? join(tree, ns->prefix, ":", name) : join(tree, "", "", name);
}

static const char *uri_of(test_tree *tree, const xmlNs *ns) {
    return ns ? join(tree, "", "", ns->href) : "";
}

static test_node *copy_element(test_tree *tree, test_node *parent, const xmlNode *element) {
    test_node *node = tree_add(tree, parent, written_name(tree, element->ns, element->name));
    node->uri = uri_of(tree, element->ns);
    for (const xmlAttr *each = element->properties; each; each = each->next) {
        xmlChar *value = xmlNodeGetContent((const xmlNode *)each);
        tree_add_attribute(tree, node, written_name(tree, each->ns, each->name),
                           join(tree, "", "", value))
            ->uri = uri_of(tree, each->ns);
        xmlFree(value);
    }
    return node;
}

test_tree *tree_parse(const char *xml) {
    xmlDoc *doc = xmlReadMemory(xml, (int)strlen(xml), NULL, NULL,
                                XML_PARSE_NOENT | XML_PARSE_NOCDATA | XML_PARSE_NONET |
                                    XML_PARSE_HUGE | XML_PARSE_NOERROR | XML_PARSE_NOWARNING);
    if (!doc)
        cr_assert_fail("not well formed: %.300s", xml);
    test_tree *tree = tree_new();
    const xmlNode *from = xmlDocGetRootElement(doc), *next = from->children;
    for (test_node *open = copy_element(tree, NULL, from); open;) {
        if (!next) {
            next = from->next;
            from = from->parent;
            open = open->parent;
        } else if (next->type == XML_ELEMENT_NODE) {
            open = copy_element(tree, open, next);
            from = next;
            next = from->children;
        } else {
            const char **text = open->last_child ? &open->last_child->tail : &open->text;
            if (next->type == XML_TEXT_NODE)
                *text = join(tree, *text, "", next->content);
            next = next->next;
        }
    }
    xmlFreeDoc(doc);
    tree_finish(tree);
    return tree;
}
