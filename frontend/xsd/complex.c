/* Complex types. A definition's xmlNode keeps what has been made of it in `_private`. */
#include "frontend/xsd/xsd.h"

/* The node whose children are the particle and the attributes of a complex type. */
static xmlNode *body_of(xmlNode *definition) {
    xmlNode *content = mux_xsd_child(definition, "complexContent");
    if (!content)
        content = mux_xsd_child(definition, "simpleContent");
    return content ? mux_xsd_skip(content->children) : definition;
}

static bool is_compositor(const xmlNode *node) {
    return mux_xsd_is(node, "sequence") || mux_xsd_is(node, "choice") || mux_xsd_is(node, "all");
}

/* NULL if there is none, or one that the standard counts as none. */
static xmlNode *particle_in(xsd_reader *r, const xmlNode *body) {
    xmlNode *node = mux_xsd_skip(body->children);
    if (!node || !(is_compositor(node) || mux_xsd_is(node, "group")) ||
        mux_xsd_count(r, node, "maxOccurs", 1) == 0)
        return NULL;
    if (mux_xsd_is(node, "group") || mux_xsd_skip(node->children))
        return node;
    return mux_xsd_is(node, "choice") && mux_xsd_count(r, node, "minOccurs", 1) > 0 ? node : NULL;
}

static void read_text_rule(xsd_reader *r, xmlNode *body, xsd_type *type) {
    const xmlNode *content = body->parent;
    bool has_elements = particle_in(r, body) != NULL;
    bool mixed = mux_xsd_flag(
        body != type->node && mux_xsd_raw(content, "mixed").data ? content : type->node, "mixed");
    if (mux_xsd_is(content, "simpleContent")) {
        xmlNode *inner = mux_xsd_child(body, "simpleType");
        type->text = MUX_TEXT_VALUE;
        mux_xsd_take_values(type, inner ? mux_xsd_type_at(r, inner) : type->base);
        mux_xsd_apply_facets(r, body, type);
    } else if (type->method == XSD_EXTENSION && !has_elements && !mixed) {
        type->text = type->base->text;
        mux_xsd_take_values(type, type->base);
    } else {
        type->text = mixed ? MUX_TEXT_VALUE : has_elements ? MUX_TEXT_SPACE : MUX_TEXT_NONE;
        mux_xsd_take_values(type, &r->any_type);
    }
}

static void read_complex(xsd_reader *r, xmlNode *node, xsd_type *type) {
    xmlNode *body = body_of(node);
    if (!body || (body != node && !mux_xsd_raw(body, "base").data)) {
        mux_xsd_fail(r, node, MUX_ERROR_QUERY, "expected an extension or restriction with a base");
        return;
    }
    type->base =
        body == node ? &r->any_type : mux_xsd_type_named(r, body, mux_xsd_get(body, "base"));
    type->method = mux_xsd_is(body, "extension") ? XSD_EXTENSION : XSD_RESTRICTION;
    type->blocked = mux_xsd_blocked(node) & (XSD_EXTENSION | XSD_RESTRICTION);
    type->is_abstract = mux_xsd_flag(node, "abstract");
    read_text_rule(r, body, type);
}

xsd_type *mux_xsd_type_at(xsd_reader *r, xmlNode *definition) {
    if (definition->_private)
        return definition->_private;
    const xsd_document *home = definition->doc->_private;
    xsd_type *type = MUX_NEW(&r->scratch, xsd_type, 1);
    if (!type || !mux_xsd_enter(r, definition))
        return &r->any_type;
    type->node = definition;
    type->name = (xsd_name){home->target,
                            mux_arena_str(&r->grammar->arena, mux_xsd_get(definition, "name"))};
    if (mux_xsd_is(definition, "simpleType"))
        mux_xsd_read_simple(r, definition, type);
    else
        read_complex(r, definition, type);
    mux_xsd_leave(r);
    definition->_private = mux_xsd_ok(r) ? type : &r->any_type;
    return definition->_private;
}

xsd_type *mux_xsd_type_named(xsd_reader *r, xmlNode *at, mux_str qualified_name) {
    xsd_name name = mux_xsd_resolve(r, at, qualified_name);
    if (mux_str_is(name.uri, XSD_URI)) {
        xsd_type *builtin =
            mux_str_is(name.local, "anyType") ? &r->any_type : mux_xsd_builtin(r, name.local);
        if (builtin)
            return builtin;
    }
    const xsd_global *global = mux_xsd_find(r, at, XSD_TYPE, name);
    return global ? mux_xsd_type_at(r, global->node) : &r->any_type;
}

static mux_particle read_particle(xsd_reader *r, xmlNode *node);

static mux_particle read_compositor(xsd_reader *r, const xmlNode *node) {
    mux_numbers members = {0};
    XSD_EACH_CHILD (child, node)
        if (mux_xsd_count(r, child, "maxOccurs", 1) > 0)
            mux_grammar_push(r->grammar, &members, read_particle(r, child));
    return mux_particle_group(r->grammar,
                              mux_xsd_is(node, "sequence") ? MUX_PARTICLE_SEQUENCE
                              : mux_xsd_is(node, "choice") ? MUX_PARTICLE_CHOICE
                                                           : MUX_PARTICLE_ALL,
                              &members);
}

static mux_particle read_group(xsd_reader *r, xmlNode *reference) {
    const xsd_global *group = mux_xsd_follow(r, reference, "ref", XSD_GROUP);
    if (!group)
        return MUX_VOID;
    if (!group->node->_private) {
        xmlNode *compositor = mux_xsd_skip(group->node->children);
        mux_particle particle = compositor ? read_particle(r, compositor) : MUX_EMPTY;
        group->node->_private = mux_arena_copy(&r->scratch, &particle, 1, sizeof particle);
    }
    return group->node->_private ? *(const mux_particle *)group->node->_private : MUX_VOID;
}

static mux_particle read_particle(xsd_reader *r, xmlNode *node) {
    uint32_t least = mux_xsd_count(r, node, "minOccurs", 1);
    uint32_t most = mux_xsd_count(r, node, "maxOccurs", 1);
    if (least > most)
        mux_xsd_fail(r, node, MUX_ERROR_QUERY, "minOccurs is above maxOccurs");
    if (!mux_xsd_enter(r, node))
        return MUX_VOID;
    mux_particle once = MUX_VOID;
    if (mux_xsd_is(node, "element"))
        once = mux_xsd_element(r, node);
    else if (mux_xsd_is(node, "any"))
        once = mux_xsd_any(r, mux_xsd_read_wildcard(r, node));
    else if (mux_xsd_is(node, "group"))
        once = read_group(r, node);
    else if (is_compositor(node))
        once = read_compositor(r, node);
    else
        mux_xsd_fail(r, node, MUX_ERROR_QUERY, "'%s' has no place in a content model",
                     (const char *)node->name);
    mux_xsd_leave(r);
    return mux_particle_repeat(r->grammar, once, least, most);
}

/* A misspelt or misplaced part would otherwise be passed over. */
static void check_body(xsd_reader *r, const xmlNode *body) {
    XSD_EACH_CHILD (child, body) {
        bool first = child == mux_xsd_skip(body->children);
        if (!(first && (is_compositor(child) || mux_xsd_is(child, "group"))) &&
            !mux_xsd_is(child, "attribute") && !mux_xsd_is(child, "attributeGroup") &&
            !mux_xsd_is(child, "anyAttribute") && !mux_xsd_is(body->parent, "simpleContent"))
            mux_xsd_fail(r, child, MUX_ERROR_QUERY, "'%s' has no place here in a complex type",
                         (const char *)child->name);
    }
}

void mux_xsd_complete(xsd_reader *r, xsd_type *type) {
    if (type->is_complete)
        return;
    if (!type->node) {
        type->content = mux_particle_repeat(r->grammar, mux_xsd_any(r, type->attributes.wildcard),
                                            0, MUX_UNBOUNDED);
        type->is_complete = true;
        return;
    }
    if (!mux_xsd_enter(r, type->node))
        return;
    if (type->base->node || type->method == XSD_EXTENSION)
        mux_xsd_complete(r, type->base);
    xmlNode *body = body_of(type->node), *own = particle_in(r, body);
    check_body(r, body);
    mux_numbers parts = {0};
    if (type->method == XSD_EXTENSION)
        mux_grammar_push(r->grammar, &parts, type->base->content);
    if (own)
        mux_grammar_push(r->grammar, &parts, read_particle(r, own));
    type->content = mux_particle_group(r->grammar, MUX_PARTICLE_SEQUENCE, &parts);
    type->attributes = mux_xsd_read_attributes(r, body, type);
    type->is_complete = true;
    mux_xsd_leave(r);
}
