/* Writes nodes in one form, whichever way the document spelt them and whichever loader read it.
 * Runs of text that are already in that form, as most are, are copied whole. */
#include "runtime/support/utf8.h"
#include "runtime/xml/text/inherited.h"

enum {
    FIRST_CONTROL_PICTURE = 0x2400
};

static void write_attribute(const mux_xml_entities *entities, const mux_xml_attribute *attribute,
                            mux_buffer *out) {
    mux_buffer_put(out, ' ');
    mux_buffer_append(out, attribute->name.data, attribute->name.size);
    mux_buffer_puts(out, "=\"");
    mux_xml_append_value(entities, attribute->value, MUX_XML_IN_VALUE, out);
    mux_buffer_put(out, '"');
}

/* Returns the tag's "/>" or ">". */
static const char *write_attributes(const mux_xml_entities *entities, const char *at,
                                    bool declarations, mux_buffer *out) {
    for (mux_xml_attribute attribute; mux_xml_next_attribute(&at, &attribute);)
        if (mux_xml_declares_namespace(attribute.name) == declarations &&
            !mux_str_is(attribute.name, "xmlns:xml"))
            write_attribute(entities, &attribute, out);
    return at;
}

/* Namespace declarations come first, and an empty element is one tag. */
static const char *write_start_tag(const mux_xml_entities *entities, const char *tag,
                                   const mux_write_cursor *inherited, mux_buffer *out) {
    const char *at = tag + 1 + mux_xml_name_at(tag + 1).size;
    mux_buffer_append(out, tag, (size_t)(at - tag));
    mux_xml_attribute declaration;
    for (uint32_t place = 0; inherited && mux_xml_next_inherited(inherited, &place, &declaration);)
        if (declaration.value.size && !mux_str_is(declaration.name, "xmlns:xml"))
            write_attribute(entities, &declaration, out);
    write_attributes(entities, at, true, out);
    at = write_attributes(entities, at, false, out);
    if (at[0] == '>' && (at[1] != '<' || at[2] != '/')) {
        mux_buffer_put(out, '>');
        return at + 1;
    }
    mux_buffer_puts(out, "/>");
    return (const char *)rawmemchr(at + 1, '>') + 1;
}

static const char *write_markup(const mux_xml_entities *entities, const char *at, const char *end,
                                mux_buffer *out) {
    if (at[1] != '/' && at[1] != '?' && at[1] != '!')
        return write_start_tag(entities, at, NULL, out);
    const char *after = mux_xml_skip_markup(at, end);
    if (at[1] != '!') {
        const char *name_end = at + 2 + mux_xml_name_at(at + 2).size;
        mux_buffer_append(out, at, (size_t)(name_end - at));
        at = mux_xml_skip_space_unchecked(name_end);
        if (after - at > 2)
            mux_buffer_put(out, ' ');
    }
    mux_xml_append_lines(mux_xml_span(at, after), out);
    return after;
}

/* The end of a tag that is already in the output form. NULL for all other markup. */
static const char *past_plain_tag(const char *tag) {
    if (tag[1] == '!' || tag[1] == '?')
        return NULL;
    const char *at = tag + (tag[1] == '/' ? 2 : 1);
    at += mux_xml_name_at(at).size;
    while (*at == ' ') {
        mux_str name = mux_xml_name_at(at + 1);
        at += 1 + name.size;
        if (at[0] != '=' || at[1] != '"' || mux_xml_declares_namespace(name))
            return NULL;
        for (at += 2; *at != '"'; at++)
            if ((unsigned char)*at < ' ' || *at == '&' || *at == '>')
                return NULL;
        at++;
    }
    if (*at == '/')
        return at + 2;
    return *at == '>' && (tag[1] == '/' || at[1] != '<' || at[2] != '/') ? at + 1 : NULL;
}

static void write_content(const mux_xml_entities *entities, const char *at, const char *end,
                          mux_buffer *out) {
    const char *copied = at;
    while ((at = mux_xml_find(at, end, '<', '>', '&', '\r')) < end) {
        const char *plain = *at == '<' ? past_plain_tag(at) : NULL;
        if (plain) {
            at = plain;
            continue;
        }
        mux_buffer_append(out, copied, (size_t)(at - copied));
        if (*at == '<')
            at = write_markup(entities, at, end, out);
        else if (*at == '&')
            at = mux_xml_append_reference(entities, at, MUX_XML_IN_TEXT, out);
        else if (*at++ == '>')
            mux_buffer_puts(out, "&gt;");
        else if (*at != '\n')
            mux_buffer_put(out, '\n');
        copied = at;
    }
    mux_buffer_append(out, copied, (size_t)(end - copied));
}

/* Writes the document's children, one to a line, without the XML declaration and the DOCTYPE. */
static void write_document(const mux_tree *tree, uint32_t document, mux_buffer *out) {
    const char *separator = "";
    for (uint32_t node = document + 1;
         node < tree->node_count && mux_tree_parent(tree, node) != MUX_NONE; node++) {
        if (mux_tree_parent(tree, node) != document)
            continue;
        mux_buffer_puts(out, separator);
        separator = "\n";
        mux_str text = mux_xml_node_text(tree, node);
        write_content(mux_xml_entities_of(tree), text.data, text.data + text.size, out);
    }
}

/* Replaces the control characters in what has been written since `from`. */
static void spell_controls(const mux_xml_source *source, size_t from, mux_buffer *out) {
    mux_buffer spelt = {0};
    for (size_t at = from; at < out->size; at++) {
        unsigned char byte = (unsigned char)out->data[at];
        if (byte >= ' ' || mux_xml_is_character(byte))
            mux_buffer_put(&spelt, (char)byte);
        else if (source->pictures_controls)
            mux_encode_character(&spelt, FIRST_CONTROL_PICTURE + byte);
        else
            mux_buffer_printf(&spelt, "&#%u;", byte);
    }
    out->size = from;
    mux_buffer_append(out, spelt.data, spelt.size);
    out->failed |= spelt.failed;
    mux_buffer_free(&spelt);
}

void mux_xml_write(const mux_tree *tree, uint32_t node, mux_write_cursor *cursor, mux_buffer *out) {
    const mux_xml_source *source = tree->syntax_data;
    const mux_xml_entities *entities = source->entities;
    mux_kind kind = mux_tree_label(tree, node)->kind;
    mux_str text = mux_xml_node_text(tree, node);
    const char *at = text.data, *end = at + text.size;
    mux_xml_attribute attribute;
    size_t from = out->size;
    if (kind == MUX_DOCUMENT) {
        write_document(tree, node, out);
    } else if (kind == MUX_TEXT) {
        mux_xml_append_text(entities, text, out);
    } else if (kind == MUX_ATTRIBUTE) {
        mux_xml_next_attribute(&at, &attribute);
        mux_xml_append_value(entities, attribute.value, MUX_XML_BARE, out);
    } else if (kind != MUX_ELEMENT || !source->has_namespaces) {
        write_content(entities, at, end, out);
    } else if (mux_xml_inherit(tree, node, cursor)) {
        write_content(entities, write_start_tag(entities, at, cursor, out), end, out);
    } else {
        out->failed = true;
    }
    if (source->has_controls && (kind & MUX_VIEW_BASE))
        spell_controls(source, from, out);
}
