#include "ir/solver/example/example.h"

#include <stdarg.h>
#include <stdio.h>

void mux_example_free(mux_example *example) {
    free(example->nodes.items);
    mux_arena_free(&example->arena);
    *example = (mux_example){0};
}

static mux_example_node *new_node(mux_example *example, mux_example_node *parent, mux_kind kind) {
    mux_example_node *node = MUX_NEW(&example->arena, mux_example_node, 1);
    if (!node || !MUX_PUSH(example->nodes, node)) {
        example->failed = true;
        return &example->spare;
    }
    *node = (mux_example_node){.kind = kind, .value = {"", 0}, .parent = parent};
    return node;
}

mux_example_node *mux_example_add(mux_example *example, mux_example_node *parent, mux_kind kind) {
    mux_example_node *node = new_node(example, parent, kind);
    mux_example_list *list = kind == MUX_ATTRIBUTE ? &parent->attributes : &parent->children;
    if (!example->failed) {
        *(list->last ? &list->last->next : &list->first) = node;
        list->last = node;
    }
    return node;
}

mux_example_node *mux_example_add_text(mux_example *example, mux_example_node *parent, mux_str text,
                                       bool first) {
    bool prepend = first && parent->children.first;
    mux_example_node *node = (prepend ? new_node : mux_example_add)(example, parent, MUX_TEXT);
    node->value = mux_arena_str(&example->arena, text);
    if (prepend && !example->failed) {
        node->next = parent->children.first;
        parent->children.first = node;
    }
    return node;
}

mux_example_node *mux_example_add_attribute(mux_example *example, mux_example_node *element,
                                            mux_name_test name, mux_str value) {
    mux_example_node *attribute = mux_example_add(example, element, MUX_ATTRIBUTE);
    mux_attribute_parts(name, attribute->name);
    attribute->value = value;
    return attribute;
}

mux_example_node *mux_example_attribute(const mux_example_node *element, mux_name_test name) {
    mux_str parts[MUX_PART_COUNT];
    mux_attribute_parts(name, parts);
    mux_name_part known = parts[MUX_PART_PREFIX].data ? MUX_PART_PREFIX : MUX_PART_URI;
    for (mux_example_node *node = element->attributes.first; node; node = node->next)
        if (node->name[known].data && mux_str_equal(node->name[known], parts[known]) &&
            mux_str_equal(node->name[MUX_PART_LOCAL], parts[MUX_PART_LOCAL]))
            return node;
    return NULL;
}

mux_str mux_example_printf(mux_example *example, const char *format, ...) {
    va_list arguments;
    char *text = NULL;
    va_start(arguments, format);
    int size = vasprintf(&text, format, arguments);
    va_end(arguments);
    example->failed |= size < 0;
    if (size < 0)
        return mux_str_of("");
    mux_str copy = mux_arena_str(&example->arena, (mux_str){text, (size_t)size});
    free(text);
    return copy;
}

const mux_declaration *mux_example_declaration(const mux_example_node *element, mux_str prefix) {
    const mux_declaration *declaration = element->declarations;
    while (declaration && !mux_str_equal(declaration->prefix, prefix))
        declaration = declaration->next;
    return declaration;
}

void mux_example_bind(mux_example *example, mux_example_node *element, mux_str prefix,
                      mux_str uri) {
    mux_declaration *added = MUX_NEW(&example->arena, mux_declaration, 1);
    if (added && !mux_example_declaration(element, prefix)) {
        *added = (mux_declaration){prefix, uri, element->declarations};
        element->declarations = added;
    }
}

/* A NULL `data` for an unbound prefix. */
static mux_str uri_in_scope(const mux_example_node *element, mux_str prefix) {
    if (mux_str_is(prefix, "xml"))
        return mux_str_of(MUX_XML_NAMESPACE);
    for (; element; element = element->parent) {
        const mux_declaration *declaration = mux_example_declaration(element, prefix);
        if (declaration)
            return declaration->uri;
    }
    return prefix.size ? (mux_str){0} : mux_str_of("");
}

/* For an attribute that is known by its URI alone. */
static mux_str invent_prefix(mux_example *example, const mux_example_node *element, mux_str uri) {
    for (unsigned number = 1; !example->failed; number++) {
        mux_str prefix = mux_example_printf(example, "ns%u", number);
        mux_str bound = uri_in_scope(element, prefix);
        if (!bound.data || mux_str_equal(bound, uri))
            return prefix;
    }
    return mux_str_of("");
}

static void declare(mux_example *example, mux_example_node *node) {
    mux_example_node *element = node->kind == MUX_ELEMENT ? node : node->parent;
    mux_str *prefix = &node->name[MUX_PART_PREFIX], uri = node->name[MUX_PART_URI];
    if (!prefix->data)
        *prefix = invent_prefix(example, element, uri);
    if (!prefix->size && (node != element || !uri.data))
        return;
    mux_str bound = uri_in_scope(element, *prefix);
    if (!uri.data && !bound.data)
        uri = mux_example_printf(example, "urn:example:%.*s", MUX_STR_ARG(*prefix));
    if (uri.data && (!bound.data || !mux_str_equal(bound, uri)))
        mux_example_bind(example, element, *prefix, uri);
}

void mux_example_declare(mux_example *example) {
    for (size_t i = 0; i < example->nodes.count; i++) {
        mux_example_node *node = example->nodes.items[i];
        if (node->kind != MUX_ELEMENT)
            continue;
        declare(example, node);
        /* Those with a URI go first, since the others will take any. */
        for (int with_uri = 1; with_uri >= 0; with_uri--)
            for (mux_example_node *a = node->attributes.first; a; a = a->next)
                if (!a->name[MUX_PART_URI].data == !with_uri)
                    declare(example, a);
    }
}

static void write_escaped(mux_buffer *out, mux_str text, bool in_quotes) {
    for (const char *letter = text.data; letter < text.data + text.size; letter++) {
        if (*letter == '&' || *letter == '<' || (*letter == '>' && !in_quotes))
            mux_buffer_puts(out, *letter == '&' ? "&amp;" : *letter == '<' ? "&lt;" : "&gt;");
        else if (*letter == '"' && in_quotes)
            mux_buffer_puts(out, "&quot;");
        else if (*letter == '\n' || *letter == '\r' || *letter == '\t')
            mux_buffer_printf(out, "&#%d;", *letter);
        else
            mux_buffer_put(out, *letter);
    }
}

static void write_name(mux_buffer *out, const char *before, mux_str prefix, mux_str local) {
    mux_buffer_puts(out, before);
    mux_buffer_append(out, prefix.data, prefix.size);
    if (prefix.size && local.size)
        mux_buffer_put(out, ':');
    mux_buffer_append(out, local.data, local.size);
}

static void write_attribute(mux_buffer *out, mux_str prefix, mux_str local, mux_str value) {
    write_name(out, " ", prefix, local);
    mux_buffer_puts(out, "=\"");
    write_escaped(out, value, true);
    mux_buffer_put(out, '"');
}

static void write_start(mux_buffer *out, const mux_example_node *node) {
    if (node->kind == MUX_ELEMENT) {
        write_name(out, "<", node->name[MUX_PART_PREFIX], node->name[MUX_PART_LOCAL]);
        for (const mux_declaration *d = node->declarations; d; d = d->next)
            write_attribute(out, mux_str_of("xmlns"), d->prefix, d->uri);
        for (const mux_example_node *a = node->attributes.first; a; a = a->next)
            if (a->value.data)
                write_attribute(out, a->name[MUX_PART_PREFIX], a->name[MUX_PART_LOCAL], a->value);
        mux_buffer_puts(out, node->children.first ? ">" : "/>");
    } else if (node->kind == MUX_TEXT && node->value.data) {
        write_escaped(out, node->value, false);
    } else if (node->value.data) {
        bool comment = node->kind == MUX_COMMENT;
        write_name(out, comment ? "<!--" : "<?", mux_str_of(""), node->name[MUX_PART_LOCAL]);
        write_name(out, comment || !node->value.size ? "" : " ", mux_str_of(""), node->value);
        mux_buffer_puts(out, comment ? "-->" : "?>");
    }
}

void mux_example_write(const mux_example *example, mux_buffer *out) {
    for (const mux_example_node *node = example->document.children.first; node;) {
        write_start(out, node);
        if (node->children.first) {
            node = node->children.first;
            continue;
        }
        while (!node->next && node->parent != &example->document) {
            node = node->parent;
            write_name(out, "</", node->name[MUX_PART_PREFIX], node->name[MUX_PART_LOCAL]);
            mux_buffer_put(out, '>');
        }
        node = node->next;
    }
}

/* How many nodes of the list are written before `end`. */
static size_t count_before(mux_example_list list, const mux_example_node *end) {
    size_t count = 0;
    for (const mux_example_node *node = list.first; node && node != end; node = node->next)
        count += node->value.data && (node->kind != MUX_TEXT || node->value.size);
    return count;
}

mux_formula mux_example_locate(mux_logic *logic, const mux_example_node *node) {
    MUX_ARRAY(size_t) places = {0};
    for (; node->parent; node = node->parent) {
        size_t place = count_before(node->parent->attributes, node);
        if (node->kind != MUX_ATTRIBUTE)
            place += count_before(node->parent->children, node);
        logic->failed |= !MUX_PUSH(places, place);
    }
    mux_formula here = mux_is_kind(logic, MUX_DOCUMENT);
    while (places.count) {
        here = mux_some(logic, MUX_MOVE_FCHILD_OF, here);
        for (size_t place = places.items[--places.count]; place > 0; place--)
            here = mux_some(logic, MUX_MOVE_LEFT, here);
    }
    free(places.items);
    return here;
}
