/* DTDs. libxml2 parses one as the external subset of an empty document; each element that it
 * declares is one type. */
#include <libxml/parser.h>
#include <libxml/uri.h>
#include <libxml/valid.h>

#include "frontend/schema/readers.h"
#include "runtime/support/buffer.h"

/* libxml2 2.15 deprecates the fields of content models and enumerations, and has no functions that
 * read them. */
#if LIBXML_VERSION >= 21500
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
#endif

typedef struct reader {
    mux_grammar *grammar;
    const xmlDtd *dtd;
    mux_intern names; /* numbered as the types are */
    mux_buffer name;
    MUX_ARRAY(mux_facet) entities; /* the unparsed ones, which ENTITY attributes name */
    const mux_simple_type *lexical[XML_ATTRIBUTE_NOTATION + 1]; /* by attribute type */
} reader;

/* A document whose extSubset is the DTD; NULL if the trap, which fills `error`, caught anything. */
static xmlDoc *load(const char *path, mux_error *error) {
    xmlChar *uri = mux_libxml_locate(path, error);
    if (!uri)
        return NULL;
    /* A system literal is always a URI. Given a base, libxml2 makes a path of it again. */
    const char *base = MUX_LIBXML_ESCAPES_PATHS || strstr(path, "://") ? NULL : "-";
    if (base) {
        xmlFree(uri);
        uri = xmlURIEscapeStr(BAD_CAST path, BAD_CAST "/");
    }
    mux_buffer text = {0};
    if (uri)
        mux_buffer_printf(&text, "<!DOCTYPE x SYSTEM \"%s\"><x/>", (const char *)uri);
    xmlFree(uri);
    xmlDoc *holder = NULL;
    if (!text.size || !mux_buffer_terminate(&text))
        mux_fail_memory(error);
    else
        holder = mux_libxml_read(base, text.data, XML_PARSE_DTDLOAD);
    mux_buffer_free(&text);
    if (holder && holder->extSubset && error->code == MUX_OK)
        return holder;
    if (error->code == MUX_OK)
        mux_fail(error, MUX_ERROR_IO, "%s: cannot be read as a DTD", path);
    xmlFreeDoc(holder);
    return NULL;
}

/* Valid until the next call. */
static mux_str full_name(reader *r, const xmlChar *prefix, const xmlChar *name) {
    r->name.size = 0;
    if (prefix)
        mux_buffer_printf(&r->name, "%s:", (const char *)prefix);
    mux_buffer_puts(&r->name, (const char *)name);
    if (r->name.failed)
        mux_fail_memory(&r->grammar->error);
    return mux_buffer_str(&r->name);
}

static mux_name_test written(reader *r, uint32_t kind, const xmlChar *prefix, const xmlChar *name) {
    return (mux_name_test){kind, MUX_NAME_WRITTEN,
                           .name = mux_arena_str(&r->grammar->arena, full_name(r, prefix, name))};
}

static uint32_t type_named(reader *r, const xmlChar *prefix, const xmlChar *name) {
    mux_str key = full_name(r, prefix, name);
    return mux_intern_find(&r->names, key.data, key.size);
}

static mux_particle read_content(reader *r, const xmlElementContent *content);

/* libxml2 chains a group through `c2`, so that only parentheses recurse, and it bounds those. */
static mux_particle read_group(reader *r, const xmlElementContent *group) {
    mux_numbers members = {0};
    const xmlElementContent *rest = group;
    do {
        mux_grammar_push(r->grammar, &members, read_content(r, rest->c1));
        rest = rest->c2;
    } while (rest->type == group->type && rest->ocur == XML_ELEMENT_CONTENT_ONCE);
    mux_grammar_push(r->grammar, &members, read_content(r, rest));
    bool ordered = group->type == XML_ELEMENT_CONTENT_SEQ;
    return mux_particle_group(r->grammar, ordered ? MUX_PARTICLE_SEQUENCE : MUX_PARTICLE_CHOICE,
                              &members);
}

static mux_particle read_content(reader *r, const xmlElementContent *content) {
    mux_particle once = MUX_EMPTY;
    if (content->type == XML_ELEMENT_CONTENT_ELEMENT) {
        uint32_t type = type_named(r, content->prefix, content->name);
        once = type == MUX_NONE ? MUX_VOID : mux_particle_type(r->grammar, type);
    } else if (content->type != XML_ELEMENT_CONTENT_PCDATA) {
        once = read_group(r, content);
    }
    xmlElementContentOccur times = content->ocur;
    bool required = times == XML_ELEMENT_CONTENT_ONCE || times == XML_ELEMENT_CONTENT_PLUS;
    bool single = times == XML_ELEMENT_CONTENT_ONCE || times == XML_ELEMENT_CONTENT_OPT;
    return mux_particle_repeat(r->grammar, once, required, single ? 1 : MUX_UNBOUNDED);
}

static mux_particle any_content(reader *r) {
    mux_numbers members = {0};
    for (uint32_t type = 0; type < r->grammar->types.count; type++)
        mux_grammar_push(r->grammar, &members, mux_particle_type(r->grammar, type));
    return mux_particle_repeat(r->grammar,
                               mux_particle_group(r->grammar, MUX_PARTICLE_CHOICE, &members), 0,
                               MUX_UNBOUNDED);
}

static mux_datatype read_enumeration(reader *r, const xmlEnumeration *first) {
    size_t count = 0;
    for (const xmlEnumeration *item = first; item; item = item->next)
        count++;
    mux_str *values = MUX_NEW(&r->grammar->arena, mux_str, count);
    mux_datatype type = {MUX_VALUE_LISTED, .values = values};
    for (const xmlEnumeration *item = first; values && item; item = item->next)
        values[type.value_count++] = mux_arena_str(&r->grammar->arena, mux_xml_str(item->name));
    if (type.value_count)
        type.sample = values[0];
    return type;
}

static void describe_lexical_types(reader *r) {
    static const char *const names[] = {
        [XML_ATTRIBUTE_ID] = "DTD ID",         [XML_ATTRIBUTE_IDREF] = "DTD IDREF",
        [XML_ATTRIBUTE_IDREFS] = "DTD IDREFS", [XML_ATTRIBUTE_ENTITY] = "ENTITY",
        [XML_ATTRIBUTE_ENTITIES] = "ENTITIES", [XML_ATTRIBUTE_NMTOKEN] = "NMTOKEN",
        [XML_ATTRIBUTE_NMTOKENS] = "NMTOKENS"};
    for (size_t i = XML_ATTRIBUTE_ID; i < MUX_COUNT_OF(names); i++) {
        bool names_entities = i == XML_ATTRIBUTE_ENTITY || i == XML_ATTRIBUTE_ENTITIES;
        r->lexical[i] = mux_grammar_simple_type(
            r->grammar,
            (mux_simple_type){MUX_BUILT_IN, MUX_COLLAPSE, names[i], .facets = r->entities.items,
                              names_entities ? r->entities.count : 0});
    }
}

static mux_datatype read_datatype(reader *r, const xmlAttribute *declared) {
    switch (declared->atype) {
    case XML_ATTRIBUTE_ID:
        return (mux_datatype){.kind = MUX_VALUE_ID};
    case XML_ATTRIBUTE_IDREF:
    case XML_ATTRIBUTE_IDREFS:
        return (mux_datatype){.kind = MUX_VALUE_IDREF};
    case XML_ATTRIBUTE_ENTITY:
    case XML_ATTRIBUTE_ENTITIES:
        return (mux_datatype){MUX_VALUE_OTHER, .sample = r->entities.count
                                                             ? r->entities.items->value
                                                             : mux_str_of("")};
    case XML_ATTRIBUTE_NMTOKEN:
    case XML_ATTRIBUTE_NMTOKENS:
        return (mux_datatype){MUX_VALUE_OTHER, .sample = mux_str_of("a")};
    case XML_ATTRIBUTE_ENUMERATION:
    case XML_ATTRIBUTE_NOTATION:
        return read_enumeration(r, declared->tree);
    default:
        return (mux_datatype){MUX_VALUE_ANY, .sample = mux_str_of("")};
    }
}

static mux_attribute_use read_attribute(reader *r, const xmlAttribute *declared) {
    mux_arena *arena = &r->grammar->arena;
    mux_attribute_use attribute = {
        written(r, MUX_ATTRIBUTE, declared->prefix, declared->name), read_datatype(r, declared),
        declared->def == XML_ATTRIBUTE_REQUIRED, declared->defaultValue != NULL};
    mux_datatype *value = &attribute.value;
    value->collapsed = declared->atype != XML_ATTRIBUTE_CDATA;
    if (attribute.has_default)
        value->sample = mux_arena_str(arena, mux_xml_str(declared->defaultValue));
    value->simple = r->lexical[declared->atype];
    if (declared->def != XML_ATTRIBUTE_FIXED)
        return attribute;
    value->kind = MUX_VALUE_LISTED;
    value->values = mux_arena_copy(arena, &value->sample, 1, sizeof(mux_str));
    value->value_count = 1;
    if (value->simple)
        value->simple = mux_grammar_fixed_type(r->grammar, value->simple, value->sample);
    return attribute;
}

static void read_attributes(reader *r, const xmlElement *element, mux_element_type *type) {
    size_t count = 0;
    for (const xmlAttribute *declared = element->attributes; declared; declared = declared->nexth)
        count++;
    mux_attribute_use *all = MUX_NEW(&r->grammar->arena, mux_attribute_use, count);
    if (!all)
        return;
    for (const xmlAttribute *declared = element->attributes; declared; declared = declared->nexth) {
        bool binds =
            xmlStrEqual(declared->prefix ? declared->prefix : declared->name, BAD_CAST "xmlns");
        all[binds ? count - ++type->namespace_count : type->attribute_count++] =
            read_attribute(r, declared);
    }
    type->attributes = all;
    type->namespaces = all + type->attribute_count;
}

static void declare(reader *r, const xmlElement *element, mux_root_filter *roots) {
    mux_name_test name = written(r, MUX_ELEMENT, element->prefix, element->name);
    uint32_t type = mux_grammar_add(r->grammar, (mux_element_type){.name.test = name});
    if (type != MUX_NONE && mux_intern_add(&r->names, name.name.data, name.name.size) != type)
        mux_fail_memory(&r->grammar->error);
    if (mux_keep_root(roots, name))
        mux_grammar_push(r->grammar, &r->grammar->roots, type);
}

static void define(reader *r, const xmlElement *element, mux_element_type *type) {
    if (element->etype == XML_ELEMENT_TYPE_EMPTY) {
        type->content = MUX_EMPTY;
        type->text = MUX_TEXT_NONE;
    } else {
        bool any = element->etype == XML_ELEMENT_TYPE_ANY;
        type->content = any ? any_content(r) : read_content(r, element->content);
        type->text = element->etype == XML_ELEMENT_TYPE_ELEMENT ? MUX_TEXT_SPACE : MUX_TEXT_VALUE;
    }
    read_attributes(r, element, type);
}

static void add_entity(reader *r, const xmlEntity *entity) {
    if (entity->etype != XML_EXTERNAL_GENERAL_UNPARSED_ENTITY)
        return;
    mux_str name = mux_arena_str(&r->grammar->arena, mux_xml_str(entity->name));
    if (!MUX_PUSH(r->entities, (mux_facet){MUX_FACET_ENUMERATION, name}))
        mux_fail_memory(&r->grammar->error);
}

static void read_declarations(reader *r, mux_root_filter *roots) {
    mux_grammar *grammar = r->grammar;
    for (const xmlNode *node = r->dtd->children; node && mux_grammar_ok(grammar); node = node->next)
        if (node->type == XML_ELEMENT_DECL)
            declare(r, (const xmlElement *)node, roots);
        else if (node->type == XML_ENTITY_DECL)
            add_entity(r, (const xmlEntity *)node);
    describe_lexical_types(r);

    size_t type = 0;
    for (const xmlNode *node = r->dtd->children; node && mux_grammar_ok(grammar); node = node->next)
        if (node->type == XML_ELEMENT_DECL)
            define(r, (const xmlElement *)node, &grammar->types.items[type++]);
}

void mux_read_dtd(const char *path, mux_root_filter *roots, mux_grammar *grammar) {
    xmlDoc *holder = load(path, &grammar->error);
    if (!holder)
        return;
    reader r = {grammar, .dtd = holder->extSubset};
    read_declarations(&r, roots);
    mux_intern_free(&r.names);
    mux_buffer_free(&r.name);
    free(r.entities.items);
    xmlFreeDoc(holder);
}

bool mux_libxml_validate_dtd(mux_validator *validator, xmlDoc *document, mux_error *error) {
    if (!validator->loaded)
        validator->loaded = load(validator->source.path, error);
    const xmlDoc *holder = validator->loaded;
    if (!holder)
        return false;
    xmlValidCtxt *context = xmlNewValidCtxt();
    bool valid = context ? xmlValidateDtd(context, document, holder->extSubset) == 1
                         : mux_fail_memory(error);
    if (context)
        xmlFreeValidCtxt(context);
    return valid;
}
