/* Elements. A declaration makes several of the grammar's types: one for its own type and one for
 * each complex type that xsi:type may put in its place, and each again for xsi:nil. */
#include <libxml/xmlschemas.h>

#include "frontend/xsd/xsd.h"

static const xsd_wildcard lax_anything = {.negated = true, .process = XSD_LAX};
static const xsd_wildcard skip_anything = {.negated = true, .process = XSD_SKIP};

static void key_text(mux_buffer *key, mux_str text) {
    mux_buffer_put(key, text.data ? '+' : '-');
    mux_buffer_append(key, text.data, text.size);
    mux_buffer_put(key, '\0');
}

static void key_name(mux_buffer *key, mux_name_test name) {
    mux_buffer_put(key, (char)name.match);
    key_text(key, name.name);
    key_text(key, name.uri);
}

/* Declarations that say the same share a type, so that a name mostly has only one. */
static mux_particle variant(xsd_reader *r, mux_name_class name, xsd_pending element) {
    static const char *const traits[] = {"nillable", "fixed", "default"};
    r->key.size = 0;
    mux_buffer_printf(&r->key, "%p %p %d %d %p ", (void *)element.type,
                      mux_xsd_has_keys(element.declaration) ? (void *)element.declaration : NULL,
                      element.cast, element.nil,
                      name.except_count ? (const void *)name.except : NULL);
    key_name(&r->key, name.test);
    for (size_t i = 0; element.declaration && i < MUX_COUNT_OF(traits); i++)
        key_text(&r->key, mux_xsd_raw(element.declaration, traits[i]));
    if (!mux_xsd_ok(r))
        return MUX_VOID;

    element.number = mux_intern_add(&r->type_keys, r->key.data, r->key.size);
    bool is_new = element.number == r->grammar->types.count;
    if (element.number == MUX_NONE || (is_new && !MUX_PUSH(r->pending, element)))
        mux_fail_memory(&r->grammar->error);
    else if (is_new)
        mux_grammar_add(r->grammar, (mux_element_type){.name = name});
    return mux_particle_type(r->grammar, element.number);
}

static bool is_member(const xsd_type *type, const xsd_type *of) {
    for (size_t i = 0; i < of->member_count; i++)
        if (of->members[i] == type)
            return true;
    return false;
}

/* Whether `type` is derived from `ancestor` by no method that is blocked; a member of a union
 * counts as its restriction. For a substitution group, the types between the two can block as
 * well. */
static bool derives(const xsd_type *type, const xsd_type *ancestor, unsigned blocked,
                    bool substituting) {
    unsigned methods = 0;
    for (blocked |= ancestor->blocked; type && type != ancestor; type = type->base) {
        if (is_member(type, ancestor))
            return !((methods | XSD_RESTRICTION) & blocked);
        methods |= type->method;
        blocked |= substituting && type->base ? type->base->blocked : 0;
    }
    return type && !(methods & blocked);
}

static void add_variants(xsd_reader *r, mux_numbers *choices, mux_name_class name,
                         xsd_pending element) {
    if (element.type->is_abstract)
        return;
    mux_grammar_push(r->grammar, choices, variant(r, name, element));
    element.nil = element.declaration && mux_xsd_flag(element.declaration, "nillable") &&
                  !mux_xsd_raw(element.declaration, "fixed").data;
    if (element.nil)
        mux_grammar_push(r->grammar, choices, variant(r, name, element));
}

/* Whether a value of the derived type may have a spelling that the declared one refuses: " v" is
 * the token v, and 01 the integer 1. The members of a union escape its facets. */
static bool may_respell(const xsd_type *derived, const xsd_type *type, bool is_fixed) {
    const mux_simple_type *rules = type->value.simple;
    if (!is_fixed && (!rules || rules->variety != MUX_RESTRICTION))
        return false;
    return type->member_count ||
           mux_white_space_of(derived->value.simple) != mux_white_space_of(rules);
}

static void add_respellings(xsd_reader *r, mux_numbers *choices, mux_name_class name,
                            const xsd_type *type, xmlNode *declaration) {
    bool is_fixed = mux_xsd_raw(declaration, "fixed").data;
    if (!type->name.local.size || !(type->is_simple || type == &r->any_type) ||
        (mux_white_space_of(type->value.simple) == MUX_COLLAPSE) ||
        !(is_fixed || type->value.simple))
        return;
    xsd_type *other;
    for (size_t i = 0; (other = mux_xsd_simple_type(r, i)); i++) {
        xsd_pending element = {0, other, declaration, .cast = true, .is_odd_cast = true};
        if (other != type && may_respell(other, type, is_fixed) &&
            derives(other, type, mux_xsd_blocked(declaration), false))
            mux_grammar_push(r->grammar, choices, variant(r, name, element));
    }
}

static mux_particle variants(xsd_reader *r, mux_name_class name, xsd_type *type,
                             xmlNode *declaration) {
    mux_numbers choices = {0};
    unsigned blocked = declaration ? mux_xsd_blocked(declaration) : 0;
    add_variants(r, &choices, name, (xsd_pending){.type = type, .declaration = declaration});
    bool may_be_base = type->name.local.size && (type->has_derived || type->is_simple);
    for (size_t i = 0; may_be_base && i < r->complex_types.count; i++) {
        xsd_type *other = r->complex_types.items[i];
        if (other != type && derives(other, type, blocked, false))
            add_variants(r, &choices, name,
                         (xsd_pending){.type = other, .declaration = declaration, .cast = true});
    }
    if (declaration && r->grammar->has_odd_casts)
        add_respellings(r, &choices, name, type, declaration);
    return mux_particle_group(r->grammar, MUX_PARTICLE_CHOICE, &choices);
}

/* Without a type of its own, a member of a substitution group has that of its head. */
static xsd_type *declared_type(xsd_reader *r, xmlNode *declaration) {
    mux_str name = mux_xsd_get(declaration, "type");
    xmlNode *inner = mux_xsd_child(declaration, "complexType");
    if (!inner)
        inner = mux_xsd_child(declaration, "simpleType");
    if (name.data || inner)
        return name.data ? mux_xsd_type_named(r, declaration, name) : mux_xsd_type_at(r, inner);
    xsd_type *type = &r->any_type;
    if (mux_xsd_raw(declaration, "substitutionGroup").data && mux_xsd_enter(r, declaration)) {
        const xsd_global *head = mux_xsd_follow(r, declaration, "substitutionGroup", XSD_ELEMENT);
        type = head ? declared_type(r, head->node) : type;
        mux_xsd_leave(r);
    }
    return type;
}

/* The element itself, without its substitution group. */
static mux_particle declared(xsd_reader *r, xmlNode *declaration) {
    if (!declaration->_private && !mux_xsd_flag(declaration, "abstract")) {
        mux_name_class name = {.test = mux_xsd_declared_name(r, declaration)};
        mux_particle particle = variants(r, name, declared_type(r, declaration), declaration);
        declaration->_private = mux_arena_copy(&r->scratch, &particle, 1, sizeof particle);
    }
    return declaration->_private ? *(const mux_particle *)declaration->_private : MUX_VOID;
}

/* Adds the members of `group`, and theirs, that may stand for `head`. */
static void add_members(xsd_reader *r, mux_numbers *choices, const xsd_global *group,
                        xmlNode *head) {
    unsigned blocked = mux_xsd_blocked(head);
    if (blocked & XSD_SUBSTITUTION || !mux_xsd_enter(r, group->node))
        return;
    const xsd_type *head_type = declared_type(r, head);
    for (uint32_t at = group->first_member; at; at = r->globals.items[at - 1].next_member) {
        const xsd_global *member = &r->globals.items[at - 1];
        if (derives(declared_type(r, member->node), head_type, blocked, true))
            mux_grammar_push(r->grammar, choices, declared(r, member->node));
        add_members(r, choices, member, head);
    }
    mux_xsd_leave(r);
}

mux_particle mux_xsd_element(xsd_reader *r, xmlNode *node) {
    if (!mux_xsd_raw(node, "ref").data)
        return declared(r, node);
    const xsd_global *global = mux_xsd_follow(r, node, "ref", XSD_ELEMENT);
    if (!global)
        return MUX_VOID;
    mux_numbers choices = {0};
    mux_grammar_push(r->grammar, &choices, declared(r, global->node));
    if (global->first_member)
        add_members(r, &choices, global, global->node);
    return mux_particle_group(r->grammar, MUX_PARTICLE_CHOICE, &choices);
}

static mux_name_test name_of(const xsd_global *element) {
    return (mux_name_test){MUX_ELEMENT, MUX_NAME_BOUND, element->name.local, element->name.uri};
}

static mux_particle admitted(xsd_reader *r, const xsd_wildcard *wildcard) {
    mux_numbers choices = {0};
    MUX_ARRAY(mux_name_test) known = {0};
    for (size_t i = 0; wildcard->process != XSD_SKIP && i < r->globals.count; i++) {
        const xsd_global *global = &r->globals.items[i];
        if (global->space != XSD_ELEMENT || !mux_xsd_wildcard_allows(wildcard, global->name.uri))
            continue;
        mux_grammar_push(r->grammar, &choices, declared(r, global->node));
        if (!MUX_PUSH(known, name_of(global)))
            mux_fail_memory(&r->grammar->error);
    }
    if (wildcard->process != XSD_STRICT || r->grammar->has_odd_casts) {
        size_t count;
        const mux_name_class *others =
            mux_xsd_name_classes(r, wildcard, MUX_ELEMENT, known.items, known.count, &count);
        xsd_type *type = wildcard->process == XSD_SKIP ? &r->skipped : &r->any_type;
        /* Any type will do for a strict one, so one that checks nothing stands for them all. */
        xsd_pending cast = {.type = &r->skipped, .cast = true, .is_odd_cast = true};
        for (size_t i = 0; i < count; i++)
            mux_grammar_push(r->grammar, &choices,
                             wildcard->process == XSD_STRICT ? variant(r, others[i], cast)
                                                             : variants(r, others[i], type, NULL));
    }
    free(known.items);
    return mux_particle_group(r->grammar, MUX_PARTICLE_CHOICE, &choices);
}

/* Wildcards that say the same share their types, of which each may have thousands. */
mux_particle mux_xsd_any(xsd_reader *r, const xsd_wildcard *wildcard) {
    mux_buffer key = {0};
    mux_buffer_printf(&key, "%d %d", wildcard->negated, wildcard->process);
    for (size_t i = 0; i < wildcard->count; i++)
        key_text(&key, wildcard->uris[i]);
    r->scratch.failed |= key.failed;
    mux_particle any = mux_xsd_ok(r) ? mux_map_find(&r->wildcards, key.data, key.size) : MUX_VOID;
    if (any == MUX_NONE) {
        any = admitted(r, wildcard);
        r->scratch.failed |= !mux_map_set(&r->wildcards, key.data, key.size, any);
    }
    mux_buffer_free(&key);
    return any;
}

static void define(xsd_reader *r, xsd_pending element) {
    const xsd_type *type = element.type;
    mux_xsd_complete(r, element.type);
    if (!mux_xsd_ok(r))
        return;
    mux_element_type *out = &r->grammar->types.items[element.number];
    bool fixed = element.declaration && mux_xsd_raw(element.declaration, "fixed").data;
    out->content = element.nil || fixed ? MUX_EMPTY : type->content;
    out->text = element.nil ? MUX_TEXT_NONE : type->text;
    if (out->text == MUX_TEXT_VALUE)
        out->value =
            element.declaration ? mux_xsd_constrain(r, type, element.declaration) : type->value;
    out->is_odd_cast = element.is_odd_cast;
    mux_xsd_set_attributes(r, &element, out);
    mux_xsd_read_keys(r, element.declaration, out);
}

/* Lists what references do not lead to: derived types, and members of substitution groups. */
static void link_globals(xsd_reader *r) {
    for (uint32_t i = 0; i < r->globals.count && mux_xsd_ok(r); i++) {
        xsd_global *global = &r->globals.items[i];
        if (mux_xsd_is(global->node, "complexType") &&
            !MUX_PUSH(r->complex_types, mux_xsd_type_at(r, global->node)))
            mux_fail_memory(&r->grammar->error);
        if (mux_xsd_is(global->node, "simpleType") && !MUX_PUSH(r->simple_types, global->node))
            mux_fail_memory(&r->grammar->error);
        if (!mux_xsd_raw(global->node, "substitutionGroup").data)
            continue;
        xsd_global *head = mux_xsd_follow(r, global->node, "substitutionGroup", XSD_ELEMENT);
        if (head) {
            global->next_member = head->first_member;
            head->first_member = i + 1;
        }
    }
    for (size_t i = 0; i < r->complex_types.count; i++)
        for (xsd_type *base = r->complex_types.items[i]->base; base; base = base->base)
            base->has_derived = true;
}

void mux_read_xsd(const char *path, mux_root_filter *roots, mux_grammar *grammar) {
    xsd_reader r = {.grammar = grammar};
    r.skipped = (xsd_type){.is_textual = true,
                           .text = MUX_TEXT_VALUE,
                           .value = {.sample = {"", 0}, .typing = MUX_UNTYPED}};
    r.any_type = r.skipped;
    r.any_type.name = (xsd_name){mux_str_of(XSD_URI), mux_str_of("anyType")};
    r.any_type.attributes.wildcard = &lax_anything;
    r.skipped.attributes.wildcard = &skip_anything;

    mux_xsd_load(&r, path);
    link_globals(&r);
    for (size_t i = 0; i < r.globals.count && mux_xsd_ok(&r); i++) {
        const xsd_global *global = &r.globals.items[i];
        if (global->space != XSD_ELEMENT || !mux_keep_root(roots, name_of(global)))
            continue;
        mux_particle_node types = mux_particle_of(grammar, declared(&r, global->node));
        for (size_t k = 0; k < types.count; k++)
            mux_grammar_push(grammar, &grammar->roots, types.items[k]);
    }
    for (size_t i = 0; mux_xsd_ok(&r) && i < r.pending.count; i++)
        define(&r, r.pending.items[i]);
    mux_xsd_free(&r);
}

static xmlSchema *load_for_validation(const char *path, mux_error *error) {
    xmlChar *uri = mux_libxml_locate(path, error);
    xmlSchemaParserCtxt *parser = uri ? xmlSchemaNewParserCtxt((const char *)uri) : NULL;
    xmlSchema *schema = parser ? xmlSchemaParse(parser) : NULL;
    if (!schema && error->code == MUX_ERROR_DOCUMENT) {
        mux_error cause = *error;
        mux_fail(error, cause.code, "libxml2 refuses the schema itself: %s", cause.message);
    }
    xmlSchemaFreeParserCtxt(parser);
    xmlFree(uri);
    return schema;
}

bool mux_libxml_validate_xsd(mux_validator *validator, xmlDoc *document, mux_error *error) {
    if (!validator->loaded)
        validator->loaded = load_for_validation(validator->source.path, error);
    xmlSchemaValidCtxt *context =
        validator->loaded ? xmlSchemaNewValidCtxt(validator->loaded) : NULL;
    bool valid = context && xmlSchemaValidateDoc(context, document) == 0;
    xmlSchemaFreeValidCtxt(context);
    return valid;
}
