#include <libxml/parser.h>
#include <libxml/uri.h>
#include <stdarg.h>
#include <stdio.h>

#include "frontend/xsd/xsd.h"

static const char *const space_names[] = {
    [XSD_ELEMENT] = "element",
    [XSD_TYPE] = "type",
    [XSD_GROUP] = "group",
    [XSD_ATTRIBUTE] = "attribute",
    [XSD_ATTRIBUTE_GROUP] = "attributeGroup",
};

bool mux_xsd_ok(xsd_reader *r) {
    if (mux_grammar_ok(r->grammar) && (r->scratch.failed || r->key.failed))
        mux_fail_memory(&r->grammar->error);
    return mux_grammar_ok(r->grammar);
}

void mux_xsd_fail(xsd_reader *r, const xmlNode *at, mux_code code, const char *format, ...) {
    if (!mux_xsd_ok(r))
        return;
    char message[sizeof r->grammar->error.message];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    mux_fail_in_uri(&r->grammar->error, code, (const char *)at->doc->URL, xmlGetLineNo(at),
                    message);
}

bool mux_xsd_enter(xsd_reader *r, const xmlNode *at) {
    if (r->depth == MUX_MAX_MODEL_DEPTH)
        mux_xsd_fail(r, at, MUX_ERROR_QUERY,
                     "this definition is circular, or nested more than %d deep",
                     MUX_MAX_MODEL_DEPTH);
    r->depth += mux_xsd_ok(r);
    return mux_xsd_ok(r);
}

void mux_xsd_leave(xsd_reader *r) {
    r->depth--;
}

bool mux_xsd_is(const xmlNode *node, const char *name) {
    return xmlStrEqual(node->name, BAD_CAST name) && node->ns &&
           xmlStrEqual(node->ns->href, BAD_CAST XSD_URI);
}

xmlNode *mux_xsd_skip(xmlNode *node) {
    while (node && (node->type != XML_ELEMENT_NODE || mux_xsd_is(node, "annotation")))
        node = node->next;
    return node;
}

xmlNode *mux_xsd_child(const xmlNode *node, const char *name) {
    xmlNode *child = mux_xsd_skip(node->children);
    while (child && !mux_xsd_is(child, name))
        child = mux_xsd_skip(child->next);
    return child;
}

/* Entities have been replaced, so a value is at most one text node. */
mux_str mux_xsd_raw(const xmlNode *node, const char *attribute) {
    for (const xmlAttr *found = node->properties; found; found = found->next)
        if (!found->ns && xmlStrEqual(found->name, BAD_CAST attribute))
            return mux_xml_str(found->children ? found->children->content : NULL);
    return (mux_str){NULL, 0};
}

mux_str mux_xsd_get(const xmlNode *node, const char *attribute) {
    return mux_str_trim(mux_xsd_raw(node, attribute));
}

bool mux_xsd_flag(const xmlNode *node, const char *attribute) {
    mux_str value = mux_xsd_get(node, attribute);
    return mux_str_is(value, "true") || mux_str_is(value, "1");
}

mux_str mux_xsd_word(mux_str *list) {
    *list = mux_str_trim(*list);
    mux_str word = {list->data, 0};
    for (; list->size && !mux_is_blank(list->data[0]); list->size--, word.size++)
        list->data++;
    return word;
}

uint32_t mux_xsd_count(xsd_reader *r, const xmlNode *node, const char *attribute, uint32_t absent) {
    mux_str text = mux_xsd_get(node, attribute);
    if (!text.data || mux_str_is(text, "unbounded"))
        return text.data ? MUX_UNBOUNDED : absent;
    uint64_t count = 0;
    size_t at = text.size > 1 && text.data[0] == '+';
    for (; at < text.size && text.data[at] >= '0' && text.data[at] <= '9'; at++)
        if (count < MUX_UNBOUNDED)
            count = count * 10 + (uint64_t)(text.data[at] - '0');
    if (at == 0 || at < text.size)
        mux_xsd_fail(r, node, MUX_ERROR_QUERY, "%s=\"%.*s\" is not a count", attribute,
                     MUX_STR_ARG(text));
    return count < MUX_UNBOUNDED ? (uint32_t)count : MUX_UNBOUNDED - 1;
}

unsigned mux_xsd_blocked(const xmlNode *node) {
    mux_str list = mux_xsd_get(node, "block");
    if (!list.data)
        list = mux_xsd_get(xmlDocGetRootElement(node->doc), "blockDefault");
    unsigned blocked = 0;
    for (mux_str word = mux_xsd_word(&list); word.size; word = mux_xsd_word(&list))
        blocked |= mux_str_is(word, "extension")      ? XSD_EXTENSION
                   : mux_str_is(word, "restriction")  ? XSD_RESTRICTION
                   : mux_str_is(word, "substitution") ? XSD_SUBSTITUTION
                                                      : ~0U;
    return blocked;
}

mux_name_test mux_xsd_declared_name(xsd_reader *r, const xmlNode *declaration) {
    const xsd_document *home = declaration->doc->_private;
    const xmlNode *top = xmlDocGetRootElement(declaration->doc);
    bool is_element = mux_xsd_is(declaration, "element");
    mux_str name = mux_xsd_get(declaration, "name"), form = mux_xsd_get(declaration, "form");
    if (!form.data)
        form = mux_xsd_get(top, is_element ? "elementFormDefault" : "attributeFormDefault");
    if (!name.size)
        mux_xsd_fail(r, declaration, MUX_ERROR_QUERY, "this declaration needs a name or a ref");
    bool qualified = declaration->parent == top || mux_str_is(form, "qualified");
    return (mux_name_test){is_element ? MUX_ELEMENT : MUX_ATTRIBUTE, MUX_NAME_BOUND,
                           mux_arena_str(&r->grammar->arena, name),
                           qualified ? home->target : mux_str_of("")};
}

xsd_name mux_xsd_resolve(xsd_reader *r, xmlNode *at, mux_str qualified_name) {
    const xsd_document *home = at->doc->_private;
    const char *colon =
        qualified_name.size ? memchr(qualified_name.data, ':', qualified_name.size) : NULL;
    xsd_name name = {mux_str_of(""), qualified_name};
    mux_str prefix = {NULL, 0};
    if (colon) {
        prefix = mux_arena_str(
            &r->scratch, (mux_str){qualified_name.data, (size_t)(colon - qualified_name.data)});
        name.local = (mux_str){colon + 1, qualified_name.size - prefix.size - 1};
    }
    const xmlNs *bound = xmlSearchNs(at->doc, at, BAD_CAST prefix.data);
    if (bound)
        name.uri = mux_xml_str(bound->href);
    else if (colon)
        mux_xsd_fail(r, at, MUX_ERROR_QUERY, "the prefix '%s' is not declared", prefix.data);
    if (!name.uri.size && home->chameleon)
        name.uri = home->target;
    return name;
}

static mux_str key_of(xsd_reader *r, int space, xsd_name name) {
    r->key.size = 0;
    mux_buffer_put(&r->key, (char)space);
    mux_buffer_append(&r->key, name.uri.data, name.uri.size);
    mux_buffer_put(&r->key, '\0');
    mux_buffer_append(&r->key, name.local.data, name.local.size);
    return mux_buffer_str(&r->key);
}

xsd_global *mux_xsd_find(xsd_reader *r, const xmlNode *at, xsd_space space, xsd_name name) {
    mux_str key = key_of(r, (int)space, name);
    uint32_t number = mux_intern_find(&r->global_keys, key.data, key.size);
    if (number == MUX_NONE)
        mux_xsd_fail(r, at, MUX_ERROR_QUERY, "no %s '%.*s' is defined in %s%.*s",
                     space_names[space], MUX_STR_ARG(name.local),
                     name.uri.size ? "namespace " : "the empty namespace", MUX_STR_ARG(name.uri));
    return mux_xsd_ok(r) ? &r->globals.items[number] : NULL;
}

xsd_global *mux_xsd_follow(xsd_reader *r, xmlNode *node, const char *attribute, xsd_space space) {
    return mux_xsd_find(r, node, space, mux_xsd_resolve(r, node, mux_xsd_get(node, attribute)));
}

static void add_global(xsd_reader *r, xmlNode *node, xsd_space space) {
    const xsd_document *home = node->doc->_private;
    xsd_name name = {home->target, mux_arena_str(&r->grammar->arena, mux_xsd_get(node, "name"))};
    mux_str key = key_of(r, (int)space, name);
    uint32_t number = mux_intern_add(&r->global_keys, key.data, key.size);
    if (number < r->globals.count)
        mux_xsd_fail(r, node, MUX_ERROR_QUERY, "%s '%.*s' is defined twice", space_names[space],
                     MUX_STR_ARG(name.local));
    else if (number == MUX_NONE || !MUX_PUSH(r->globals, (xsd_global){space, name, node, 0, 0}))
        mux_fail_memory(&r->grammar->error);
}

/* `includer` is the target namespace that a file without one is to take. NULL after a failure. */
static const xsd_document *open_document(xsd_reader *r, const xmlChar *uri, mux_str includer) {
    xsd_document *document = MUX_NEW(&r->scratch, xsd_document, 1);
    if (!document || !MUX_PUSH(r->documents, document)) {
        mux_fail_memory(&r->grammar->error);
        return NULL;
    }
    document->tree = mux_libxml_read((const char *)uri, NULL, XML_PARSE_BIG_LINES);
    const xmlNode *top = document->tree ? xmlDocGetRootElement(document->tree) : NULL;
    if (!top) {
        if (mux_xsd_ok(r))
            mux_fail(&r->grammar->error, MUX_ERROR_IO, "%s: cannot be read", (const char *)uri);
        return NULL;
    }
    if (!mux_xsd_is(top, "schema"))
        mux_xsd_fail(r, top, MUX_ERROR_QUERY, "this is not an XML Schema: its root is '%s'",
                     (const char *)top->name);
    mux_str target = mux_xsd_get(top, "targetNamespace");
    document->tree->_private = document;
    document->chameleon = !target.data;
    document->target = mux_arena_str(&r->grammar->arena, target.data ? target : includer);
    return mux_xsd_ok(r) ? document : NULL;
}

/* Whether this is the first time that the key is seen. */
static bool is_new(xsd_reader *r, mux_str target, mux_str location) {
    mux_str key = key_of(r, 0, (xsd_name){target, location});
    size_t known = r->document_keys.keys.count;
    if (mux_intern_add(&r->document_keys, key.data, key.size) == MUX_NONE)
        mux_fail_memory(&r->grammar->error);
    return r->document_keys.keys.count > known;
}

static void index_document(xsd_reader *r, const xsd_document *document);

/* As in libxml2, files are read depth first, and the first that is imported for a namespace is the
 * only one. */
static void open_reference(xsd_reader *r, const xmlNode *node) {
    const xsd_document *home = node->doc->_private;
    bool imports = mux_xsd_is(node, "import");
    mux_str target = imports ? mux_xsd_get(node, "namespace") : home->target;
    mux_str location = mux_arena_str(&r->scratch, mux_xsd_get(node, "schemaLocation"));
    if (!location.size || (imports && !is_new(r, target, mux_str_of(""))))
        return;
    xmlChar *base = xmlNodeGetBase(node->doc, node);
    xmlChar *uri = xmlBuildURI(BAD_CAST location.data, base ? base : node->doc->URL);
    if (!uri) {
        mux_xsd_fail(r, node, MUX_ERROR_QUERY, "'%.*s' is not a URI; write a space as %%20",
                     MUX_STR_ARG(location));
    } else if (is_new(r, target, mux_xml_str(uri)) && mux_xsd_enter(r, node)) {
        const xsd_document *document = open_document(r, uri, imports ? mux_str_of("") : target);
        if (document)
            index_document(r, document);
        mux_xsd_leave(r);
    }
    xmlFree(uri);
    xmlFree(base);
}

static void index_component(xsd_reader *r, xmlNode *node) {
    for (size_t space = 0; space < MUX_COUNT_OF(space_names); space++)
        if (mux_xsd_is(node, space_names[space]))
            add_global(r, node, (xsd_space)space);
    if (mux_xsd_is(node, "complexType") || mux_xsd_is(node, "simpleType"))
        add_global(r, node, XSD_TYPE);
    else if (mux_xsd_is(node, "include") || mux_xsd_is(node, "import"))
        open_reference(r, node);
}

static void refuse_unsupported(xsd_reader *r, const xmlNode *node) {
    static const char *const elements[] = {"override",    "assert",      "assertion",
                                           "alternative", "openContent", "defaultOpenContent"};
    static const char *const attributes[] = {"notNamespace", "notQName", "defaultAttributes"};
    const char *found = NULL;
    for (size_t i = 0; i < MUX_COUNT_OF(elements); i++)
        found = mux_xsd_is(node, elements[i]) ? elements[i] : found;
    for (size_t i = 0; i < MUX_COUNT_OF(attributes); i++)
        found = mux_xsd_raw(node, attributes[i]).data ? attributes[i] : found;
    if (!mux_xsd_is(node, "schema") && mux_xsd_raw(node, "targetNamespace").data)
        found = "a local targetNamespace";
    if (found)
        mux_xsd_fail(r, node, MUX_ERROR_UNSUPPORTED, "%s is XML Schema 1.1; mux reads 1.0", found);
    if (mux_xsd_is(node, "redefine"))
        mux_xsd_fail(r, node, MUX_ERROR_UNSUPPORTED,
                     "redefine is not supported; include a copy with the new definitions");
}

/* In document order, without annotations. */
static xmlNode *next_node(const xmlNode *node) {
    xmlNode *next = mux_xsd_skip(node->children);
    for (; !next && node->type == XML_ELEMENT_NODE; node = node->parent)
        next = mux_xsd_skip(node->next);
    return next;
}

static void index_document(xsd_reader *r, const xsd_document *document) {
    xmlNode *top = xmlDocGetRootElement(document->tree);
    for (xmlNode *node = top; node; node = next_node(node)) {
        refuse_unsupported(r, node);
        if (mux_xsd_is(node, "key") || mux_xsd_is(node, "unique"))
            r->scratch.failed |= !MUX_PUSH(r->constraints, node);
    }
    XSD_EACH_CHILD (child, top)
        if (mux_xsd_ok(r))
            index_component(r, child);
}

void mux_xsd_load(xsd_reader *r, const char *path) {
    xmlChar *uri = mux_libxml_locate(path, &r->grammar->error);
    const xsd_document *first = uri ? open_document(r, uri, mux_str_of("")) : NULL;
    xmlFree(uri);
    if (!first)
        return;
    /* Other files may lead back to the first, by its namespace or by its tidied path. */
    xmlChar *own = xmlStrdup(first->tree->URL);
    xmlNormalizeURIPath((char *)own);
    is_new(r, first->target, mux_xml_str(own));
    is_new(r, first->target, mux_str_of(""));
    xmlFree(own);
    index_document(r, first);
}

void mux_xsd_free(xsd_reader *r) {
    for (size_t i = 0; i < r->documents.count; i++)
        xmlFreeDoc(r->documents.items[i]->tree);
    free(r->documents.items);
    free(r->globals.items);
    free(r->constraints.items);
    free(r->pending.items);
    free(r->complex_types.items);
    free(r->simple_types.items);
    mux_intern_free(&r->document_keys);
    mux_intern_free(&r->global_keys);
    mux_intern_free(&r->type_keys);
    mux_map_free(&r->wildcards);
    mux_buffer_free(&r->key);
    mux_arena_free(&r->scratch);
}
