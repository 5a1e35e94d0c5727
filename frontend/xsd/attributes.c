#include "frontend/xsd/xsd.h"

typedef struct collector {
    MUX_ARRAY(mux_attribute_use) uses;
    MUX_ARRAY(mux_name_test) prohibited;
    MUX_ARRAY(const xmlNode *) groups; /* those that have been taken in */
    const xsd_wildcard *wildcard;
} collector;

static void free_collector(collector *c) {
    free(c->uses.items);
    free(c->prohibited.items);
    free(c->groups.items);
}

static bool is_listed(const xsd_wildcard *wildcard, mux_str uri) {
    for (size_t i = 0; i < wildcard->count; i++)
        if (mux_str_equal(wildcard->uris[i], uri))
            return true;
    return false;
}

bool mux_xsd_wildcard_allows(const xsd_wildcard *wildcard, mux_str uri) {
    return is_listed(wildcard, uri) != wildcard->negated;
}

const xsd_wildcard *mux_xsd_read_wildcard(xsd_reader *r, const xmlNode *node) {
    const xsd_document *home = node->doc->_private;
    mux_str list = mux_xsd_get(node, "namespace"), process = mux_xsd_get(node, "processContents");
    xsd_wildcard *wildcard = MUX_NEW(&r->scratch, xsd_wildcard, 1);
    mux_str *uris = MUX_NEW(&r->scratch, mux_str, list.size / 2 + 1);
    if (!mux_xsd_ok(r))
        return r->any_type.attributes.wildcard;
    wildcard->uris = uris;
    wildcard->process = mux_str_is(process, "skip")  ? XSD_SKIP
                        : mux_str_is(process, "lax") ? XSD_LAX
                                                     : XSD_STRICT;
    wildcard->negated = !list.data || mux_str_is(list, "##any") || mux_str_is(list, "##other");
    if (wildcard->negated)
        list = mux_str_of(mux_str_is(list, "##other") ? "##targetNamespace ##local" : "");
    for (mux_str word = mux_xsd_word(&list); word.size; word = mux_xsd_word(&list))
        uris[wildcard->count++] = mux_str_is(word, "##targetNamespace") ? home->target
                                  : mux_str_is(word, "##local")
                                      ? mux_str_of("")
                                      : mux_arena_str(&r->grammar->arena, word);
    return wildcard;
}

/* The union or the intersection, processed as `own` is. Either may be absent. */
static const xsd_wildcard *combine(xsd_reader *r, const xsd_wildcard *own,
                                   const xsd_wildcard *other, bool unite) {
    if (!own || !other)
        return own ? own : other;
    xsd_wildcard *both = MUX_NEW(&r->scratch, xsd_wildcard, 1);
    mux_str *uris = MUX_NEW(&r->scratch, mux_str, own->count + other->count);
    if (!mux_xsd_ok(r))
        return own;
    *both = (xsd_wildcard){unite ? own->negated || other->negated : own->negated && other->negated,
                           uris, 0, own->process};
    for (size_t i = 0; i < own->count + other->count; i++) {
        mux_str uri = i < own->count ? own->uris[i] : other->uris[i - own->count];
        bool a = mux_xsd_wildcard_allows(own, uri), b = mux_xsd_wildcard_allows(other, uri);
        if ((unite ? a || b : a && b) != both->negated && !is_listed(both, uri))
            uris[both->count++] = uri;
    }
    return both;
}

const mux_name_class *mux_xsd_name_classes(xsd_reader *r, const xsd_wildcard *wildcard,
                                           uint32_t kind, const mux_name_test *except,
                                           size_t except_count, size_t *count) {
    mux_arena *arena = &r->grammar->arena;
    size_t wanted = wildcard->negated ? 1 : wildcard->count;
    mux_name_class *classes = MUX_NEW(arena, mux_name_class, wanted);
    for (*count = 0; classes && *count < wanted; ++*count) {
        mux_name_test *tests = MUX_NEW(arena, mux_name_test, wildcard->count + except_count);
        if (!tests)
            break;
        mux_name_class class = {{.kinds = kind}, tests, 0};
        for (size_t i = 0; wildcard->negated && i < wildcard->count; i++)
            tests[class.except_count++] =
                (mux_name_test){kind, MUX_NAME_URI, .uri = wildcard->uris[i]};
        if (!wildcard->negated)
            class.test = (mux_name_test){kind, MUX_NAME_URI, .uri = wildcard->uris[*count]};
        for (size_t i = 0; i < except_count; i++)
            if (wildcard->negated ? !is_listed(wildcard, except[i].uri)
                                  : mux_str_equal(class.test.uri, except[i].uri))
                tests[class.except_count++] = except[i];
        classes[*count] = class;
    }
    return classes;
}

static bool same_name(mux_name_test a, mux_name_test b) {
    return mux_str_equal(a.name, b.name) && mux_str_equal(a.uri, b.uri);
}

/* Of two with one name, the first holds. */
static void add_use(xsd_reader *r, collector *c, mux_attribute_use use) {
    for (size_t i = 0; i < c->uses.count; i++)
        if (same_name(c->uses.items[i].name, use.name))
            return;
    if (!MUX_PUSH(c->uses, use))
        mux_fail_memory(&r->grammar->error);
}

static bool gives_value(const xmlNode *node) {
    return mux_xsd_raw(node, "fixed").data || mux_xsd_raw(node, "default").data;
}

static mux_attribute_use read_use(xsd_reader *r, xmlNode *use) {
    xmlNode *declaration = use;
    if (mux_xsd_raw(use, "ref").data) {
        const xsd_global *global = mux_xsd_follow(r, use, "ref", XSD_ATTRIBUTE);
        if (!global)
            return (mux_attribute_use){0};
        declaration = global->node;
    }
    mux_str type_name = mux_xsd_get(declaration, "type");
    xmlNode *inner = mux_xsd_child(declaration, "simpleType");
    const xsd_type *type = type_name.data ? mux_xsd_type_named(r, declaration, type_name)
                           : inner        ? mux_xsd_type_at(r, inner)
                                          : &r->any_type;
    const xmlNode *giver = gives_value(use) ? use : declaration;
    return (mux_attribute_use){mux_xsd_declared_name(r, declaration),
                               mux_xsd_constrain(r, type, giver),
                               mux_str_is(mux_xsd_get(use, "use"), "required"), gives_value(giver)};
}

static void collect(xsd_reader *r, collector *c, xmlNode *holder);

static void collect_group(xsd_reader *r, collector *c, xmlNode *reference) {
    const xsd_global *group = mux_xsd_follow(r, reference, "ref", XSD_ATTRIBUTE_GROUP);
    for (size_t i = 0; group && i < c->groups.count; i++)
        if (c->groups.items[i] == group->node)
            return;
    if (group && !MUX_PUSH(c->groups, group->node))
        mux_fail_memory(&r->grammar->error);
    if (group && mux_xsd_enter(r, reference)) {
        collect(r, c, group->node);
        mux_xsd_leave(r);
    }
}

static void collect(xsd_reader *r, collector *c, xmlNode *holder) {
    const xmlNode *any = mux_xsd_child(holder, "anyAttribute");
    if (any)
        c->wildcard = combine(r, c->wildcard, mux_xsd_read_wildcard(r, any), false);
    XSD_EACH_CHILD (child, holder) {
        if (mux_xsd_is(child, "attributeGroup"))
            collect_group(r, c, child);
        if (!mux_xsd_is(child, "attribute"))
            continue;
        mux_attribute_use use = read_use(r, child);
        if (!mux_str_is(mux_xsd_get(child, "use"), "prohibited"))
            add_use(r, c, use);
        else if (!mux_xsd_is(holder, "attributeGroup") && !MUX_PUSH(c->prohibited, use.name))
            mux_fail_memory(&r->grammar->error);
    }
}

xsd_attributes mux_xsd_read_attributes(xsd_reader *r, xmlNode *holder, const xsd_type *type) {
    collector c = {0};
    collect(r, &c, holder);
    xsd_attributes inherited = type->base->attributes;
    for (size_t i = 0; i < inherited.count; i++) {
        bool dropped = false;
        for (size_t k = 0; type->method == XSD_RESTRICTION && k < c.prohibited.count; k++)
            dropped |= same_name(c.prohibited.items[k], inherited.uses[i].name);
        if (!dropped)
            add_use(r, &c, inherited.uses[i]);
    }
    if (type->method == XSD_EXTENSION)
        c.wildcard = combine(r, c.wildcard, inherited.wildcard, true);
    const mux_attribute_use *uses =
        mux_arena_copy(&r->scratch, c.uses.items, c.uses.count, sizeof *uses);
    xsd_attributes all = {uses, uses ? c.uses.count : 0, c.wildcard};
    free_collector(&c);
    return all;
}

static mux_name_test xsi_name(const char *local) {
    return (mux_name_test){MUX_ATTRIBUTE, MUX_NAME_BOUND, mux_str_of(local),
                           mux_str_of(MUX_XSI_NAMESPACE)};
}

static void add_xsi(xsd_reader *r, collector *c, const char *name, mux_datatype value,
                    bool required) {
    add_use(r, c, (mux_attribute_use){xsi_name(name), value, required, false});
}

static void add_instance_attributes(xsd_reader *r, collector *c, const xsd_pending *element) {
    static const mux_str truths[] = {{"true", 4}, {"1", 1}, {"false", 5}, {"0", 1}};
    const xsd_type *type = element->type == &r->skipped ? &r->any_type : element->type;
    if (!element->cast && (type->is_simple || type == &r->any_type)) {
        add_xsi(r, c, "type", mux_xsd_simple_type_names(r), false);
    } else if (type->name.local.size) {
        const mux_str *name =
            mux_arena_copy(&r->grammar->arena, &type->name.local, 1, sizeof *name);
        add_xsi(r, c, "type", (mux_datatype){MUX_VALUE_TYPE, true, name, 1, .uri = type->name.uri},
                element->cast);
    }
    const mux_str *nil = element->nil ? truths : truths + 2;
    if (!element->declaration)
        add_xsi(r, c, "nil", (mux_datatype){.sample = *nil}, false);
    else if (mux_xsd_flag(element->declaration, "nillable"))
        add_xsi(r, c, "nil", (mux_datatype){MUX_VALUE_LISTED, true, nil, 2, .sample = *nil},
                element->nil);
    add_xsi(r, c, "schemaLocation", (mux_datatype){.sample = {"", 0}}, false);
    add_xsi(r, c, "noNamespaceSchemaLocation", (mux_datatype){.sample = {"", 0}}, false);
}

void mux_xsd_set_attributes(xsd_reader *r, const xsd_pending *element, mux_element_type *out) {
    xsd_attributes own = element->type->attributes;
    bool skipped = element->type == &r->skipped;
    collector c = {0};
    for (size_t i = 0; i < own.count; i++)
        add_use(r, &c, own.uses[i]);
    if (!skipped || element->cast)
        add_instance_attributes(r, &c, element);

    /* A wildcard that is not skipped holds attributes to their global declarations. */
    for (size_t i = 0; own.wildcard && own.wildcard->process != XSD_SKIP && i < r->globals.count;
         i++) {
        const xsd_global *global = &r->globals.items[i];
        if (global->space != XSD_ATTRIBUTE ||
            !mux_xsd_wildcard_allows(own.wildcard, global->name.uri))
            continue;
        mux_attribute_use use = read_use(r, global->node);
        use.has_default = false; /* a wildcard fills nothing in */
        add_use(r, &c, use);
    }
    mux_name_test reserved[] = {xsi_name("type"), xsi_name("nil")};
    if (own.wildcard && own.wildcard->process != XSD_STRICT)
        out->wildcards = mux_xsd_name_classes(r, own.wildcard, MUX_ATTRIBUTE, reserved,
                                              skipped ? 0 : 2, &out->wildcard_count);
    out->attributes =
        mux_arena_copy(&r->grammar->arena, c.uses.items, c.uses.count, sizeof *c.uses.items);
    out->attribute_count = c.uses.count;
    free_collector(&c);
}
