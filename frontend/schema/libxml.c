/* Reads schemas and stylesheets through libxml2, from local files only. */
#include <errno.h>
#include <libxml/SAX2.h>
#include <libxml/parser.h>
#include <libxml/uri.h>
#include <libxml/valid.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "frontend/schema/readers.h"

bool mux_fail_in_uri(mux_error *error, mux_code code, const char *uri, long line,
                     const char *message) {
    int size = (int)strcspn(message, "\n");
    if (!uri)
        return mux_fail(error, code, "%.*s", size, message);
    char *path = MUX_LIBXML_ESCAPES_PATHS ? xmlURIUnescapeString(uri, 0, NULL) : NULL;
    mux_fail(error, code, "%s:%ld: %.*s", path ? path : uri, line, size, message);
    xmlFree(path);
    return false;
}

/* To libxml2 these are mere warnings, but a part of the schema would be missing. */
static bool loses_declarations(const xmlError *fault) {
    return fault->domain == XML_FROM_IO || fault->code == XML_WAR_UNDECLARED_ENTITY;
}

static void keep_refusal(const mux_libxml_trap *trap) {
    const mux_error *why = &trap->guard.refusal;
    if (why->code == MUX_ERROR_UNSUPPORTED)
        mux_fail(trap->error, MUX_ERROR_IO,
                 "%s: not in the XML catalog, and schemas are never read from the network",
                 why->message);
    else
        mux_fail(trap->error, why->code == MUX_ERROR_DOCUMENT ? trap->code : why->code, "%s",
                 why->message);
}

static void keep_first(mux_libxml_guard *guard, const xmlError *fault) {
    const mux_libxml_trap *trap = (mux_libxml_trap *)guard;
    if (trap->error->code != MUX_OK)
        return;
    if (guard->refusal.code)
        keep_refusal(trap);
    else if (fault->code == XML_ERR_NO_MEMORY)
        mux_fail_memory(trap->error);
    else if (fault->level >= XML_ERR_ERROR || loses_declarations(fault))
        mux_fail_in_uri(trap->error, fault->domain == XML_FROM_IO ? MUX_ERROR_IO : trap->code,
                        fault->file, fault->line, fault->message ? fault->message : "not valid");
}

void mux_libxml_set_trap(mux_libxml_trap *trap, mux_error *error, mux_code code) {
    *trap = (mux_libxml_trap){{.on_error = keep_first, .reads_files = true}, error, code};
    mux_libxml_guard_begin(&trap->guard);
}

void mux_libxml_lift_trap(mux_libxml_trap *trap) {
    if (trap->error->code == MUX_OK && trap->guard.refusal.code)
        keep_refusal(trap);
    mux_libxml_guard_end(&trap->guard);
}

/* Returns the entity, and records an error if it is external and its file cannot be loaded. */
static xmlEntity *if_loadable(xmlParserCtxt *parser, xmlEntity *entity, xmlEntityType external) {
    mux_libxml_trap *trap = (mux_libxml_trap *)mux_libxml_current_guard();
    mux_error why;
    if (entity && entity->etype == external && trap->error->code == MUX_OK &&
        !mux_libxml_can_load(&trap->guard, parser, entity, &why)) {
        trap->guard.refusal = why;
        keep_refusal(trap);
    }
    return entity;
}

static xmlEntity *get_entity(void *context, const xmlChar *name) {
    xmlParserCtxt *parser = context;
    xmlEntity *entity = xmlSAX2GetEntity(parser, name);
    return parser->inSubset ? entity
                            : if_loadable(parser, entity, XML_EXTERNAL_GENERAL_PARSED_ENTITY);
}

static xmlEntity *get_parameter_entity(void *parser, const xmlChar *name) {
    xmlEntity *entity = xmlSAX2GetParameterEntity(parser, name);
    /* libxml2 also asks at the end of a declaration, which is no reference. */
    const xmlParserInput *input = ((xmlParserCtxt *)parser)->input;
    bool ends_declaration = input->cur > input->base && input->cur[-1] == '>';
    return ends_declaration ? entity : if_loadable(parser, entity, XML_EXTERNAL_PARAMETER_ENTITY);
}

/* From 2.14 on, libxml2 silently ignores a second declaration of an element. */
static void declare_element(void *context, const xmlChar *name, int type,
                            xmlElementContent *content) {
    xmlParserCtxt *parser = context;
    const mux_libxml_trap *trap = (mux_libxml_trap *)mux_libxml_current_guard();
    const xmlElement *known =
        parser->myDoc ? xmlGetDtdElementDesc(parser->myDoc->extSubset, name) : NULL;
    if (known && known->etype != XML_ELEMENT_TYPE_UNDEFINED && trap->error->code == MUX_OK) {
        char message[sizeof trap->error->message];
        (void)snprintf(message, sizeof message, "Redefinition of element %s", (const char *)name);
        mux_fail_in_uri(trap->error, trap->code, parser->input->filename, parser->input->line,
                        message);
    }
    xmlSAX2ElementDecl(parser, name, type, content);
}

xmlDoc *mux_libxml_read(const char *uri, const char *text, int options) {
    xmlParserCtxt *parser = xmlNewParserCtxt();
    if (!parser)
        return NULL;
    if (LIBXML_VERSION >= 21400)
        parser->sax->elementDecl = declare_element;
    parser->sax->getEntity = get_entity;
    parser->sax->getParameterEntity = get_parameter_entity;
    options |= XML_PARSE_NOENT | XML_PARSE_NONET;
    xmlDoc *document = text ? xmlCtxtReadDoc(parser, BAD_CAST text, uri, NULL, options)
                            : xmlCtxtReadFile(parser, uri, NULL, options);
    xmlFreeParserCtxt(parser);
    return document;
}

xmlChar *mux_libxml_locate(const char *path, mux_error *error) {
    bool is_url = strstr(path, "://") != NULL;
    struct stat file;
    if (!is_url && (stat(path, &file) != 0 || access(path, R_OK) != 0)) {
        mux_fail_system(error, errno, path);
        return NULL;
    }
    if (!is_url && S_ISDIR(file.st_mode)) {
        mux_fail_system(error, EISDIR, path);
        return NULL;
    }
    xmlChar *uri =
        is_url ? xmlURIEscapeStr(BAD_CAST path, BAD_CAST "/:%?&=") : mux_libxml_name_of(path);
    if (!uri)
        mux_fail_memory(error);
    return uri;
}
