#include "frontend/schematron/files.h"

#include <libxml/parser.h>
#include <libxml/uri.h>
#include <stdarg.h>
#include <stdio.h>

#include "frontend/schema/readers.h"

#define SCHEMATRON_URIS "http://purl.oclc.org/dsdl/schematron|http://www.ascc.net/xml/schematron"
#define XSLT_URI "http://www.w3.org/1999/XSL/Transform"
#define XINCLUDE_URI "http://www.w3.org/2001/XInclude"

enum {
    MOST_INCLUDES_IN_A_ROW = 100,
    MOST_VISITS = 20000000 /* rules that extend each other twice over would never end */
};

static bool is_named(const xmlNode *node, const char *uris, const char *names) {
    return node->type == XML_ELEMENT_NODE && node->ns &&
           (!names || mux_str_is_among(mux_xml_str(node->name), mux_str_of(names))) &&
           mux_str_is_among(mux_xml_str(node->ns->href), mux_str_of(uris));
}

bool mux_sch_is(const xmlNode *node, const char *names) {
    return is_named(node, SCHEMATRON_URIS, names);
}

bool mux_sch_is_xslt(const xmlNode *node, const char *names) {
    return is_named(node, XSLT_URI, names);
}

sch_text mux_sch_place(const xmlNode *node, mux_str text) {
    return (sch_text){text, node->doc->_private, xmlGetLineNo(node)};
}

static bool fail_with(mux_error *error, mux_code code, const sch_text *where, const char *format,
                      va_list arguments) {
    char message[sizeof error->message + 4]; /* mux_fail cuts it between characters */
    (void)vsnprintf(message, sizeof message, format, arguments);
    return mux_fail(error, code, "%s:%ld: %s", where->file, where->line, message);
}

bool mux_sch_fail(mux_error *error, mux_code code, const sch_text *where, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fail_with(error, code, where, format, arguments);
    va_end(arguments);
    return false;
}

void mux_sch_reject(sch_files *files, mux_code code, const xmlNode *node, const char *format, ...) {
    if (files->error.code)
        return;
    sch_text where = mux_sch_place(node, (mux_str){0});
    va_list arguments;
    va_start(arguments, format);
    fail_with(&files->error, code, &where, format, arguments);
    va_end(arguments);
}

void mux_sch_refuse(sch_files *files, const xmlNode *node) {
    const char *name = (const char *)node->name;
    if (mux_sch_is_xslt(node, NULL))
        mux_sch_reject(files, MUX_ERROR_UNSUPPORTED, node, "xsl:%s is not supported here", name);
    else if (mux_sch_is(node, NULL))
        mux_sch_reject(files, MUX_ERROR_UNSUPPORTED, node, "<%s> is not supported here", name);
    else
        mux_sch_reject(files, MUX_ERROR_UNSUPPORTED, node,
                       "<%s> is not in Schematron's namespace, and is not supported here", name);
}

mux_str mux_sch_attribute(sch_files *files, const xmlNode *node, const char *name) {
    xmlChar *value = xmlGetNoNsProp(node, BAD_CAST name);
    mux_str kept = value ? mux_arena_str(files->arena, mux_xml_str(value)) : (mux_str){0};
    xmlFree(value);
    return kept;
}

mux_str mux_sch_require(sch_files *files, const xmlNode *node, const char *name) {
    mux_str value = mux_sch_attribute(files, node, name);
    if (!value.data)
        mux_sch_reject(files, MUX_ERROR_QUERY, node, "<%s> needs the attribute '%s'",
                       (const char *)node->name, name);
    return value.data ? value : mux_str_of("");
}

void mux_sch_check_attributes(sch_files *files, const xmlNode *node) {
    static const char anywhere[] = "id|flag|role|see|fpi|icon|class";
    static const struct {
        const char *elements, *attributes;
    } known[] = {{"schema", "queryBinding|defaultPhase|schemaVersion|schematronEdition|version|ns"},
                 {"ns", "prefix|uri"},
                 {"let|param", "name|value"},
                 {"active", "pattern"},
                 {"pattern", "abstract|is-a|name"},
                 {"rule", "abstract|context"},
                 {"extends", "rule|href"},
                 {"include", "href"},
                 {"assert|report", "test|diagnostics|properties"},
                 {"key", "name|match|use|path"},
                 {"name", "path"},
                 {"value-of", "select"},
                 {"dir", "value"},
                 {"property", "scheme"}};
    for (const xmlAttr *attribute = node->properties; attribute; attribute = attribute->next) {
        mux_str name = mux_xml_str(attribute->name);
        bool is_known = attribute->ns || mux_str_is_among(name, mux_str_of(anywhere));
        for (size_t i = 0; !is_known && i < MUX_COUNT_OF(known); i++)
            is_known = mux_str_is_among(mux_xml_str(node->name), mux_str_of(known[i].elements)) &&
                       mux_str_is_among(name, mux_str_of(known[i].attributes));
        if (!is_known)
            mux_sch_reject(files, MUX_ERROR_UNSUPPORTED, node,
                           "the attribute '%s' of <%s> is not supported", name.data,
                           (const char *)node->name);
    }
}

const xmlNode *mux_sch_open(sch_files *files, const xmlChar *uri) {
    for (size_t i = 0; i < files->open.count; i++)
        if (xmlStrEqual(files->open.items[i].uri, uri))
            return xmlDocGetRootElement(files->open.items[i].document);
    struct sch_file file = {
        xmlStrdup(uri),
        mux_libxml_read((const char *)uri, NULL, XML_PARSE_DTDLOAD | XML_PARSE_BIG_LINES)};
    if (!file.document && !files->error.code)
        mux_fail(&files->error, MUX_ERROR_IO, "%s: cannot be read", (const char *)uri);
    if (!files->error.code && !(file.uri && MUX_PUSH(files->open, file)))
        mux_fail_memory(&files->error);
    if (!file.document || files->error.code) {
        xmlFree(file.uri);
        xmlFreeDoc(file.document);
        return NULL;
    }
    char *path = MUX_LIBXML_ESCAPES_PATHS ? xmlURIUnescapeString((const char *)uri, 0, NULL) : NULL;
    file.document->_private =
        (void *)mux_arena_str(files->arena, mux_xml_str(path ? BAD_CAST path : uri)).data;
    xmlFree(path);
    return xmlDocGetRootElement(file.document);
}

const xmlNode *mux_sch_open_relative(sch_files *files, const char *reference, const xmlChar *base) {
    xmlChar *escaped = xmlURIEscapeStr(BAD_CAST reference, BAD_CAST "/:%?&=+,;");
    xmlChar *uri = escaped ? xmlBuildURI(escaped, base) : NULL;
    const xmlNode *top = uri ? mux_sch_open(files, uri) : NULL;
    if (!uri && !files->error.code)
        mux_fail(&files->error, MUX_ERROR_IO, "'%s' is not the name of a file", reference);
    xmlFree(uri);
    xmlFree(escaped);
    return top;
}

void mux_sch_close(sch_files *files) {
    for (size_t i = 0; i < files->open.count; i++) {
        xmlFree(files->open.items[i].uri);
        xmlFreeDoc(files->open.items[i].document);
    }
    free(files->open.items);
}

static const xmlNode *find_id(sch_files *files, const xmlNode *node, const char *id) {
    const xmlNode *found = NULL;
    if (node->type != XML_ELEMENT_NODE)
        return NULL;
    if (mux_sch_is(node, NULL) && mux_str_is(mux_sch_attribute(files, node, "id"), id))
        return node;
    for (const xmlNode *child = node->children; child && !found; child = child->next)
        found = find_id(files, child, id);
    return found;
}

const xmlNode *mux_sch_follow(sch_files *files, const xmlNode *node) {
    mux_str href = mux_sch_require(files, node, "href");
    mux_str file = mux_arena_str(files->arena, (mux_str){href.data, strcspn(href.data, "#")});
    if (files->error.code)
        return NULL;
    xmlChar *base = xmlNodeGetBase(node->doc, node);
    const xmlNode *found =
        file.size ? mux_sch_open_relative(files, file.data, base ? base : node->doc->URL)
                  : xmlDocGetRootElement(node->doc);
    xmlFree(base);
    if (files->error.code == MUX_ERROR_IO) {
        sch_text where = mux_sch_place(node, href);
        mux_sch_fail(&files->error, MUX_ERROR_IO, &where, "%s", files->error.message);
    }
    if (found && file.size < href.size)
        found = find_id(files, found, href.data + file.size + 1);
    if (!found)
        mux_sch_reject(files, MUX_ERROR_QUERY, node, "there is no '%s'", href.data);
    return found;
}

static bool holds_checks(const xmlNode *node) {
    for (const xmlNode *child = node->children; child; child = child->next)
        if (child->type == XML_ELEMENT_NODE && holds_checks(child))
            return true;
    return mux_str_is_among(mux_xml_str(node->name), mux_str_of("assert|report")) ||
           mux_sch_is(node, "include|extends");
}

/* Other vocabularies may annotate a schema, as long as no check would be lost with them. */
static bool is_annotation(const xmlNode *node) {
    return node->type != XML_ELEMENT_NODE ||
           (node->ns && !is_named(node, SCHEMATRON_URIS "|" XSLT_URI "|" XINCLUDE_URI, NULL) &&
            !holds_checks(node));
}

const xmlNode *mux_sch_next(sch_files *files, const xmlNode **rest) {
    while (*rest && is_annotation(*rest))
        *rest = (*rest)->next;
    const xmlNode *node = *rest;
    if (!node || files->error.code)
        return NULL;
    *rest = node->next;
    if (++files->visits > MOST_VISITS)
        mux_sch_reject(files, MUX_ERROR_LIMIT, node, "the schema is too large once it is expanded");
    for (size_t count = 0; node && mux_sch_is(node, "include"); count++) {
        if (count == MOST_INCLUDES_IN_A_ROW)
            mux_sch_reject(files, MUX_ERROR_QUERY, node, "this includes itself");
        node = mux_sch_follow(files, node);
    }
    if (node && (mux_sch_is(node, NULL) || mux_sch_is_xslt(node, "key")))
        mux_sch_check_attributes(files, node);
    else if (node)
        mux_sch_refuse(files, node);
    return files->error.code ? NULL : node;
}
