/* Makes an example whose structure is valid pass a validator. */
#include "ir/regular/search.h"
#include "ir/schema/datatype.h"
#include "ir/solver/example/example.h"

static mux_str usual_sample(mux_example *example, const mux_datatype *type) {
    if (type->kind == MUX_VALUE_ID || type->kind == MUX_VALUE_IDREF)
        return mux_example_printf(example, "id%u",
                                  type->kind == MUX_VALUE_ID ? ++example->id_count : 1);
    if (type->kind == MUX_VALUE_TYPE)
        return mux_example_printf(example, "%s%.*s", type->uri.size ? "type:" : "",
                                  MUX_STR_ARG(type->values[0]));
    return type->sample.data ? type->sample : mux_str_of("");
}

mux_str mux_example_sample(mux_example *example, const mux_datatype *type) {
    mux_str sample = usual_sample(example, type);
    if (!type->simple)
        return sample;
    mux_regular valid = mux_datatype_language(example->pool, type);
    mux_buffer found = {0};
    if (!mux_regular_has(example->pool, valid, sample) &&
        mux_regular_find(example->pool, valid, &found) == MUX_STRING_FOUND)
        sample = mux_arena_str(&example->arena, mux_buffer_str(&found));
    mux_buffer_free(&found);
    return sample;
}

static void add_declared(mux_example *example, mux_example_node *element,
                         const mux_attribute_use *declared, mux_str value) {
    mux_example_add_attribute(example, element, declared->name, value)->datatype = &declared->value;
}

mux_str mux_declared_prefix(mux_str name) {
    size_t skipped = name.size < sizeof "xmlns" ? name.size : sizeof "xmlns";
    return (mux_str){name.data + skipped, name.size - skipped};
}

static void bind_as_declared(mux_example *example, mux_example_node *element,
                             const mux_attribute_use *declaration, mux_str uri) {
    if (!uri.data && declaration->value.sample.size)
        uri = declaration->value.sample;
    mux_example_bind(example, element, mux_declared_prefix(declaration->name.name),
                     uri.data ? uri : mux_str_of("urn:example"));
}

/* A DTD says on which elements a prefix may be declared. */
static void bind_where_allowed(mux_example *example, mux_example_node *node) {
    mux_str prefix = node->name[MUX_PART_PREFIX], uri = node->name[MUX_PART_URI];
    if (!prefix.size)
        return;
    for (mux_example_node *element = node; element; element = element->parent) {
        for (size_t i = 0; element->type && i < element->type->namespace_count; i++) {
            if (mux_str_equal(mux_declared_prefix(element->type->namespaces[i].name.name),
                              prefix)) {
                bind_as_declared(example, element, &element->type->namespaces[i], uri);
                return;
            }
        }
    }
}

static bool has_text(const mux_example_node *element) {
    for (const mux_example_node *child = element->children.first; child; child = child->next)
        if (child->kind == MUX_TEXT)
            return true;
    return false;
}

static bool is_lacking(const mux_example_node *element, const mux_attribute_use *declared) {
    return (declared->required || mux_example_needs_key(element, declared->name)) &&
           !mux_example_attribute(element, declared->name);
}

/* Leaves out IDs, which must wait until it is known what the references need. */
static void complete_element(mux_example *example, mux_example_node *element) {
    const mux_element_type *type = element->type;
    for (const mux_attribute_use *a = type->attributes;
         a < type->attributes + type->attribute_count; a++)
        if (a->value.kind != MUX_VALUE_ID && is_lacking(element, a))
            add_declared(example, element, a, mux_example_sample(example, &a->value));
    for (const mux_example_node *a = element->attributes.first; a; a = a->next)
        if (a->datatype && a->datatype->kind == MUX_VALUE_TYPE && a->datatype->uri.size)
            mux_example_bind(example, element, mux_str_of("type"), a->datatype->uri);
    for (size_t i = 0; i < type->namespace_count; i++) {
        const mux_attribute_use *declaration = &type->namespaces[i];
        bool own = mux_str_equal(mux_declared_prefix(declaration->name.name),
                                 element->name[MUX_PART_PREFIX]);
        if (declaration->required)
            bind_as_declared(example, element, declaration,
                             own ? element->name[MUX_PART_URI] : (mux_str){0});
    }
    if (type->text == MUX_TEXT_VALUE && type->value.kind != MUX_VALUE_ANY && !has_text(element))
        mux_example_add_text(example, element, mux_example_sample(example, &type->value), false);
}

static mux_value_kind value_kind(const mux_example_node *node) {
    if (node->kind == MUX_TEXT && node->parent->type)
        return node->parent->type->value.kind;
    return node->datatype ? node->datatype->kind : MUX_VALUE_ANY;
}

typedef struct id_table {
    mux_intern known;
    size_t next_node; /* those before it can take no further ID */
} id_table;

static void ensure_id(mux_example *example, id_table *ids, mux_str id) {
    size_t known = ids->known.keys.count;
    if (mux_intern_add(&ids->known, id.data, id.size) != known)
        return;
    while (ids->next_node < example->nodes.count) {
        mux_example_node *node = example->nodes.items[ids->next_node++];
        for (size_t i = 0; node->type && i < node->type->attribute_count; i++) {
            const mux_attribute_use *declared = &node->type->attributes[i];
            if (declared->value.kind == MUX_VALUE_ID &&
                !mux_example_attribute(node, declared->name)) {
                add_declared(example, node, declared, id);
                return;
            }
        }
    }
}

static void add_required_ids(mux_example *example, mux_example_node *node) {
    for (size_t i = 0; node->type && i < node->type->attribute_count; i++) {
        const mux_attribute_use *declared = &node->type->attributes[i];
        if (is_lacking(node, declared))
            add_declared(example, node, declared, mux_example_sample(example, &declared->value));
    }
}

static void resolve_references(mux_example *example) {
    id_table ids = {0};
    size_t count = example->nodes.count;
    for (size_t i = 0; i < count; i++) {
        const mux_example_node *node = example->nodes.items[i];
        if (value_kind(node) == MUX_VALUE_ID)
            mux_intern_add(&ids.known, node->value.data, node->value.size);
    }
    for (size_t i = 0; i < count; i++) {
        const mux_example_node *node = example->nodes.items[i];
        mux_str list = value_kind(node) == MUX_VALUE_IDREF ? node->value : (mux_str){0};
        for (size_t start = 0, end = 0; start < list.size; start = ++end) {
            while (end < list.size && list.data[end] != ' ')
                end++;
            if (end > start)
                ensure_id(example, &ids, (mux_str){list.data + start, end - start});
        }
    }
    for (size_t i = 0; i < count; i++)
        add_required_ids(example, example->nodes.items[i]);
    mux_intern_free(&ids.known);
}

void mux_example_complete(mux_example *example) {
    for (size_t i = 0; i < example->nodes.count; i++)
        if (example->nodes.items[i]->type)
            complete_element(example, example->nodes.items[i]);
    resolve_references(example);
    for (size_t i = 0; i < example->nodes.count; i++)
        bind_where_allowed(example, example->nodes.items[i]);
}

static bool is_tested(const mux_logic *logic, mux_name_test attribute) {
    for (size_t i = 0; i < logic->names.count; i++) {
        mux_name_test test = logic->names.items[i];
        if (test.kinds & MUX_ATTRIBUTE && mux_is_one_name(test) &&
            mux_attribute_overlap(attribute, test) != MUX_OVERLAP_NEVER)
            return true;
    }
    for (size_t i = 0; i < logic->values.count; i++) {
        mux_value_test test = logic->values.items[i];
        for (const mux_term *term = test.terms; term < test.terms + test.count; term++)
            if (term->op == MUX_TERM_ATTRIBUTES &&
                mux_attribute_overlap(attribute, term->name) != MUX_OVERLAP_NEVER)
                return true;
    }
    return false;
}

/* A name has a URI only if some test asks for one. */
static bool would_change_uri(const mux_example_node *element,
                             const mux_attribute_use *declaration) {
    mux_str prefix = mux_declared_prefix(declaration->name.name), uri = element->name[MUX_PART_URI];
    return declaration->has_default && uri.data && !mux_example_declaration(element, prefix) &&
           mux_str_equal(prefix, element->name[MUX_PART_PREFIX]) &&
           !mux_str_equal(uri, declaration->value.sample);
}

const mux_attribute_use *mux_example_omitted_default(const mux_example *example,
                                                     const mux_logic *logic) {
    for (size_t i = 0; i < example->nodes.count; i++) {
        const mux_example_node *node = example->nodes.items[i];
        for (size_t k = 0; node->type && k < node->type->namespace_count; k++)
            if (would_change_uri(node, &node->type->namespaces[k]))
                return &node->type->namespaces[k];
        for (size_t k = 0; node->type && k < node->type->attribute_count; k++) {
            const mux_attribute_use *declared = &node->type->attributes[k];
            if (!declared->has_default)
                continue;
            const mux_example_node *given = mux_example_attribute(node, declared->name);
            if ((!given || !given->value.data) && is_tested(logic, declared->name))
                return declared;
        }
    }
    return NULL;
}
