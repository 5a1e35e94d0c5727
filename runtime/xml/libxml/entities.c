/* What the parser does when libxml2 declares an entity or asks for one. */
#include "runtime/xml/libxml/parser.h"

#include <libxml/SAX2.h>
#include <libxml/entities.h>
#include <libxml/uri.h>
#include <limits.h>

/* No document can declare this, since it has a colon. */
#define RETURN_ENTITY "mux:return"

static const char *how_to_load(const mux_libxml *run) {
    return run->options->advises_flags ? "--load-dtd" : "mux_options_set_load_dtd";
}

static void fail_to_load(mux_libxml *run, const mux_error *why) {
    if (why->code == MUX_ERROR_UNSUPPORTED)
        mux_libxml_fail(run, MUX_ERROR_IO,
                        "%s reads local files only, and the XML catalog has no copy of %s",
                        run->options->advises_flags ? "--load-dtd" : "mux", why->message);
    else
        mux_libxml_fail(run, why->code, "%s", why->message);
}

static xmlParserInput *open_subset(void *context, const xmlChar *public_id,
                                   const xmlChar *system_id) {
    xmlParserCtxt *parser = context;
    mux_libxml *run = mux_libxml_of(parser);
    xmlChar *uri = xmlBuildURI(system_id, (const xmlChar *)parser->input->filename);
    mux_error why;
    xmlParserInput *input =
        mux_libxml_load(&run->guard, parser, uri ? uri : system_id, public_id, &why);
    if (!input)
        fail_to_load(run, &why);
    xmlFree(uri);
    return input;
}

/* True if the entity has been read before. */
static bool prepare_to_read(xmlParserCtxt *parser, xmlEntity *entity) {
    mux_libxml *run = mux_libxml_of(parser);
    mux_error why;
    if (!mux_libxml_can_load(&run->guard, parser, entity, &why))
        fail_to_load(run, &why);
    bool was_read = entity->_private != NULL;
    entity->_private = run;
    return was_read;
}

/* libxml2 also looks an entity up just after declaring it. That is not a reference. */
static bool is_reference(mux_libxml *run) {
    bool was_declaring = run->is_declaring;
    run->is_declaring = false;
    return !was_declaring;
}

/* Stops the parser, and returns what to give it for a general entity. */
static xmlEntity *stop(xmlParserCtxt *parser) {
    parser->wellFormed = 0;
#if LIBXML_VERSION >= 21300
    xmlStopParser(parser);
    return NULL;
#else
    /* xmlStopParser would free the input under the parser's feet. Given NULL within a value, the
     * parser would look the entity up by itself. */
    parser->disableSAX = 1;
    return parser->instate == XML_PARSER_ATTRIBUTE_VALUE
               ? xmlGetPredefinedEntity((const xmlChar *)"gt")
               : NULL;
#endif
}

void mux_libxml_lift_own_limit(xmlParserCtxt *parser) {
#if LIBXML_VERSION >= 21200
    xmlCtxtSetMaxAmplification(parser, UINT_MAX);
#else
    (void)parser;
#endif
}

static bool charge(xmlParserCtxt *parser, const xmlEntity *entity) {
    mux_libxml *run = mux_libxml_of(parser);
    mux_libxml_lift_own_limit(parser); /* 2.12 starts another parser for each entity */
    return mux_libxml_expand(run, entity ? MUX_XML_REFERENCE_COST + (size_t)entity->length : 0);
}

static void check_reference(xmlParserCtxt *parser, const char *name, xmlEntity *entity) {
    mux_libxml *run = mux_libxml_of(parser);
    bool had_failed = run->error.code;
    bool is_external =
        entity && entity->etype == XML_EXTERNAL_GENERAL_PARSED_ENTITY && !parser->inSubset;
    if (!entity && run->options->load_dtd)
        mux_libxml_fail(run, MUX_ERROR_DOCUMENT, "Entity '%s' not defined", name);
    else if (!entity)
        mux_libxml_fail(run, MUX_ERROR_DOCUMENT,
                        "entity '%s' is not declared; if an external DTD declares it, use %s", name,
                        how_to_load(run));
    else if (is_external && !run->options->load_dtd)
        mux_libxml_fail(run, MUX_ERROR_DOCUMENT,
                        "entity '%s' is in another file; use %s to read it", name,
                        how_to_load(run));
    else if (is_external && !run->error.code)
        run->is_rereading_entity = prepare_to_read(parser, entity) ||
                                   (run->is_rereading_entity && mux_libxml_is_in_entity(parser));
    if (!entity && !had_failed)
        mux_xml_advise_recovery(run->options, "reads past this", &run->error);
    run->blank_is_return = strcmp(name, RETURN_ENTITY) == 0;
}

/* A fragment is parsed without its DTD, so the prolog's entities are declared as they are used. */
static void declare_from_prolog(xmlParserCtxt *parser, const xmlChar *name) {
    mux_libxml *run = mux_libxml_of(parser);
    const mux_str *text =
        mux_xml_entity_text(&run->prolog->entities, mux_str_of((const char *)name));
    xmlDoc *document = parser->myDoc;
    if (!text || xmlGetDocEntity(document, name))
        return;
    if (!document || (!document->intSubset && !xmlCreateIntSubset(document, name, NULL, NULL)) ||
        !xmlAddDocEntity(document, name, XML_INTERNAL_GENERAL_ENTITY, NULL, NULL,
                         (const xmlChar *)text->data))
        mux_libxml_fail(run, MUX_ERROR_MEMORY, "out of memory");
}

static xmlEntity *get_entity(void *context, const xmlChar *name) {
    xmlParserCtxt *parser = context;
    mux_libxml *run = mux_libxml_of(parser);
    if (run->prolog && !parser->inSubset)
        declare_from_prolog(parser, name);
    xmlEntity *entity = run->error.code ? NULL : xmlSAX2GetEntity(parser, name);
    if (is_reference(run))
        check_reference(parser, (const char *)name, entity);
    return charge(parser, entity) ? entity : stop(parser);
}

static xmlEntity *get_parameter_entity(void *context, const xmlChar *name) {
    xmlParserCtxt *parser = context;
    mux_libxml *run = mux_libxml_of(parser);
    xmlEntity *entity = xmlSAX2GetParameterEntity(parser, name);
    bool is_used = is_reference(run) && !run->error.code;
    if (is_used && !entity && run->has_bad_uri && run->options->load_dtd)
        mux_libxml_fail(run, MUX_ERROR_DOCUMENT,
                        "entity '%%%s' is not declared, or does not name its file by a URI; write "
                        "a space as %%20",
                        (const char *)name);
    if (is_used && entity && entity->etype == XML_EXTERNAL_PARAMETER_ENTITY &&
        prepare_to_read(parser, entity) && !entity->length)
        mux_libxml_expand(run, run->guard.latest_size);
    if (charge(parser, entity))
        return entity;
    stop(parser);
    return NULL;
}

static bool starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

/* A CR in an entity's text came from &#13; and is data, but libxml2 would read it as a line end. So
 * it becomes a reference to an entity of one blank. That is right in an attribute's value, and in
 * content the rewriter turns the blank back. A comment or an instruction has no way to keep it. */
static void protect_returns(const char *text, mux_buffer *out) {
    static const struct markup {
        const char *opener, *closer, *spelt_return;
    } kinds[] = {{"<![CDATA[", "]]>", "]]>&" RETURN_ENTITY ";<![CDATA["},
                 {"<!--", "-->", "\r"},
                 {"<?", "?>", "\r"},
                 {"<", ">", " "}};
    const struct markup *within = NULL, *tag = &kinds[MUX_COUNT_OF(kinds) - 1];
    for (char quote = 0; *text; text++) {
        if (!within && *text == '<') {
            for (within = kinds; !starts_with(text, within->opener);)
                within++;
        } else if (within == tag && (quote ? *text == quote : *text == '"' || *text == '\'')) {
            quote = (char)(quote ^ *text);
        } else if (within && !quote && starts_with(text, within->closer)) {
            within = NULL;
        }
        if (*text == '\r')
            mux_buffer_puts(out, within ? within->spelt_return : "&" RETURN_ENTITY ";");
        else
            mux_buffer_put(out, *text);
    }
}

static void declare_with_returns(xmlParserCtxt *parser, const xmlChar *name, const char *content) {
    const xmlChar *blank = (const xmlChar *)RETURN_ENTITY;
    mux_buffer text = {0};
    protect_returns(content, &text);
    if (mux_buffer_terminate(&text) &&
        (xmlGetDocEntity(parser->myDoc, blank) ||
         xmlAddDocEntity(parser->myDoc, blank, XML_INTERNAL_GENERAL_ENTITY, NULL, NULL,
                         (const xmlChar *)" ")))
        xmlSAX2EntityDecl(parser, name, XML_INTERNAL_GENERAL_ENTITY, NULL, NULL,
                          (xmlChar *)text.data);
    else
        mux_libxml_fail(mux_libxml_of(parser), MUX_ERROR_MEMORY, "out of memory");
    mux_buffer_free(&text);
}

/* Like the external subset, an external parameter entity is read only with `load_dtd`. */
static void declare_entity(void *parser, const xmlChar *name, int type, const xmlChar *public_id,
                           const xmlChar *system_id, xmlChar *content) {
    mux_libxml *run = mux_libxml_of(parser);
    xmlChar nothing[] = "";
    run->is_declaring = content != NULL;
    if (type == XML_EXTERNAL_PARAMETER_ENTITY && !run->options->load_dtd)
        xmlSAX2EntityDecl(parser, name, XML_INTERNAL_PARAMETER_ENTITY, NULL, NULL, nothing);
    else if (type == XML_INTERNAL_GENERAL_ENTITY && xmlStrchr(content, '\r'))
        declare_with_returns(parser, name, (const char *)content);
    else
        xmlSAX2EntityDecl(parser, name, type, public_id, system_id, content);
}

void mux_libxml_handle_entities(xmlSAXHandler *handlers) {
    handlers->resolveEntity = open_subset;
    handlers->entityDecl = declare_entity;
    handlers->notationDecl = xmlSAX2NotationDecl;
    handlers->unparsedEntityDecl = xmlSAX2UnparsedEntityDecl;
    handlers->getEntity = get_entity;
    handlers->getParameterEntity = get_parameter_entity;
}
