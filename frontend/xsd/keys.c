/* Identity constraints. They tell an example where values must differ, and `compatible` compares
 * their texts. No other proof rests on them. */
#include "frontend/xsd/xsd.h"

static bool read_role(const xmlNode *node, mux_key_role *role) {
    static const char *const names[] = {
        [MUX_KEY_UNIQUE] = "unique", [MUX_KEY_REQUIRED] = "key", [MUX_KEY_REFERENCE] = "keyref"};
    for (*role = 0; *role < MUX_COUNT_OF(names); ++*role)
        if (mux_xsd_is(node, names[*role]))
            return true;
    return false;
}

bool mux_xsd_has_keys(const xmlNode *declaration) {
    mux_key_role role;
    if (declaration)
        XSD_EACH_CHILD (child, declaration)
            if (read_role(child, &role))
                return true;
    return false;
}

/* Empty if the path has alternatives, or ends in a wildcard or a dot. */
static mux_str last_name(xsd_reader *r, mux_str path) {
    size_t start = path.size;
    while (start && !strchr("/:@ ", path.data[start - 1]))
        start--;
    bool is_name =
        start < path.size && !strchr("*.", path.data[start]) && !memchr(path.data, '|', path.size);
    return is_name
               ? mux_arena_str(&r->grammar->arena, (mux_str){path.data + start, path.size - start})
               : mux_str_of("");
}

/* Each prefix is followed by its URI, so that equal texts mean the same. */
static void spell_path(xmlNode *node, mux_buffer *out) {
    mux_str path = mux_xsd_get(node, "xpath");
    mux_buffer_printf(out, "\n%.*s", (int)path.size, path.size ? path.data : "");
    xmlNs **scope = xmlGetNsList(node->doc, node);
    for (size_t i = 0; scope && scope[i]; i++) {
        mux_str prefix = mux_xml_str(scope[i]->prefix);
        if (prefix.size && path.size && memmem(path.data, path.size, prefix.data, prefix.size))
            mux_buffer_printf(out, " %s=%s", prefix.data, mux_xml_str(scope[i]->href).data);
    }
    xmlFree(scope);
}

/* A reference is spelt with the key that it refers to. */
static void spell(const xsd_reader *r, xmlNode *constraint, mux_buffer *out) {
    mux_str refer = mux_xsd_get(constraint, "refer"), key = refer;
    const char *colon = refer.size ? memchr(refer.data, ':', refer.size) : NULL;
    if (colon)
        key = (mux_str){colon + 1, (size_t)(refer.data + refer.size - colon - 1)};
    mux_buffer_printf(out, "%s %.*s", (const char *)constraint->name, MUX_STR_ARG(key));
    XSD_EACH_CHILD (path, constraint)
        spell_path(path, out);
    for (size_t i = 0; key.size && i < r->constraints.count; i++)
        if (mux_str_equal(mux_xsd_get(r->constraints.items[i], "name"), key))
            XSD_EACH_CHILD (path, r->constraints.items[i])
                spell_path(path, out);
}

typedef MUX_ARRAY(mux_key_field) key_fields;

static void read_constraint(xsd_reader *r, xmlNode *constraint, mux_key_role role,
                            key_fields *fields) {
    mux_buffer text = {0};
    spell(r, constraint, &text);
    mux_key_field field = {role, .owner = mux_str_of(""),
                           .label =
                               mux_arena_str(&r->grammar->arena, mux_xsd_get(constraint, "name")),
                           .text = mux_arena_str(&r->grammar->arena, mux_buffer_str(&text))};
    XSD_EACH_CHILD (child, constraint) {
        mux_str path = mux_xsd_get(child, "xpath");
        if (mux_xsd_is(child, "selector")) {
            field.owner = last_name(r, path);
            continue;
        }
        field.is_attribute = path.size && (memchr(path.data, '@', path.size) ||
                                           memmem(path.data, path.size, "attribute::", 11));
        field.name = mux_str_is(path, ".") ? field.owner : last_name(r, path);
        text.failed |= !MUX_PUSH(*fields, field);
    }
    if (text.failed)
        mux_fail_memory(&r->grammar->error);
    mux_buffer_free(&text);
}

void mux_xsd_read_keys(xsd_reader *r, const xmlNode *declaration, mux_element_type *out) {
    if (!mux_xsd_has_keys(declaration))
        return;
    key_fields fields = {0};
    mux_key_role role;
    XSD_EACH_CHILD (child, declaration)
        if (read_role(child, &role))
            read_constraint(r, child, role, &fields);
    out->keys = mux_arena_copy(&r->grammar->arena, fields.items, fields.count, sizeof *out->keys);
    out->key_count = out->keys ? fields.count : 0;
    free(fields.items);
}
