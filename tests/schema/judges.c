#include "tests/schema/judges.h"

#include <criterion/criterion.h>
#include <libxml/parser.h>
#include <stdio.h>
#include <unistd.h>

#include "codegen/jit.h"

mux_schema_source source_at(const char *path, const char *root) {
    const char *ending = strrchr(path, '.');
    return (mux_schema_source){strcmp(ending, ".dtd") == 0   ? MUX_SCHEMA_DTD
                               : strcmp(ending, ".xsd") == 0 ? MUX_SCHEMA_XSD
                                                             : MUX_SCHEMA_SDTD,
                               path, root};
}

mux_schema *schema_from_text(const char *ending, const char *text, mux_error *error) {
    char path[64];
    snprintf(path, sizeof path, "/tmp/mux 100%% #XXXXXX.%s", ending); /* no URI as it stands */
    int file = mkstemps(path, (int)strlen(ending) + 1);
    cr_assert(file >= 0 && write(file, text, strlen(text)) == (ssize_t)strlen(text));
    close(file);
    mux_schema_source source = source_at(path, NULL);
    mux_schema *schema = mux_schema_read(&source, error);
    unlink(path);
    return schema;
}

mux_query *compile_schema(const mux_schema *schema, mux_schema_scope scope) {
    mux_error error;
    mux_selection selection;
    mux_logic *logic = mux_logic_new();
    cr_assert(mux_schema_constraint(logic, schema, scope, &selection, &error), "%s", error.message);
    mux_query *query = mux_jit(&selection, &error);
    cr_assert(query, "%s", error.message);
    mux_logic_free(logic);
    return query;
}

bool mux_accepts(const mux_query *query, const char *xml) {
    mux_error error;
    mux_doc *document = mux_doc_parse(xml, strlen(xml), NULL, &error);
    mux_result *result = document ? mux_eval(query, document, &error) : NULL;
    if (!result || mux_result_count(result) > 1)
        cr_assert_fail("%s in %s", result ? "more than the root is selected" : error.message, xml);
    bool accepted = mux_result_count(result) == 1;
    mux_result_free(result);
    mux_doc_free(document);
    return accepted;
}

bool validate_once(const mux_schema_source *source, mux_str document, mux_error *error) {
    mux_validator validator = {.source = *source};
    bool valid = mux_validate(&validator, document, error);
    mux_validator_free(&validator);
    return valid;
}

judges judges_open(const char *path) {
    mux_error error;
    mux_schema_source source = source_at(path, NULL);
    judges both = {.schema = mux_schema_read(&source, &error)};
    cr_assert(both.schema, "%s", error.message);
    both.query = compile_schema(both.schema, MUX_SCHEMA_STRUCTURE);

    /* Only after mux has found that all its parts are local files. */
    if (source.language == MUX_SCHEMA_DTD)
        both.dtd = xmlParseDTD(NULL, BAD_CAST path);
    if (source.language == MUX_SCHEMA_XSD) {
        xmlSchemaParserCtxt *parser = xmlSchemaNewParserCtxt(path);
        both.xsd = xmlSchemaParse(parser);
        xmlSchemaFreeParserCtxt(parser);
    }
    cr_assert(both.dtd || both.xsd || source.language == MUX_SCHEMA_SDTD);
    return both;
}

void judges_close(judges *both) {
    mux_schema_free(both->schema);
    mux_query_free(both->query);
    xmlFreeDtd(both->dtd);
    xmlSchemaFree(both->xsd);
}

static verdict verdict_of(const xmlError *error) {
    switch (error->code) {
    case XML_DTD_UNKNOWN_ID:
        return BAD_REFERENCE;
    case XML_DTD_ATTRIBUTE_VALUE:
        return strstr(error->message, "Syntax of value") ? BAD_VALUE : BAD_STRUCTURE;
    case XML_DTD_ID_REDEFINED:
    case XML_DTD_UNKNOWN_ENTITY:
    case XML_SCHEMAV_CVC_AU: /* a fixed value, which may be a number */
    case XML_SCHEMAV_CVC_DATATYPE_VALID_1_2_1:
    case XML_SCHEMAV_CVC_DATATYPE_VALID_1_2_2:
    case XML_SCHEMAV_CVC_DATATYPE_VALID_1_2_3:
    case XML_SCHEMAV_CVC_LENGTH_VALID:
    case XML_SCHEMAV_CVC_MININCLUSIVE_VALID:
    case XML_SCHEMAV_CVC_PATTERN_VALID:
        return BAD_VALUE;
    default:
        return BAD_STRUCTURE;
    }
}

static void note_error(void *context, const xmlError *error) {
    verdict *worst = context;
    if (error->level >= XML_ERR_ERROR && verdict_of(error) > *worst)
        *worst = verdict_of(error);
}

verdict libxml2_verdict(const judges *both, const char *xml) {
    verdict worst = VALID;
    xmlSetStructuredErrorFunc(&worst, (xmlStructuredErrorFunc)note_error);
    xmlDoc *document = xmlReadMemory(xml, (int)strlen(xml), NULL, NULL, XML_PARSE_NONET);
    worst = VALID;
    bool valid;
    if (both->dtd) {
        xmlValidCtxt *validator = xmlNewValidCtxt();
        valid = xmlValidateDtd(validator, document, both->dtd) == 1;
        xmlFreeValidCtxt(validator);
    } else {
        xmlSchemaValidCtxt *validator = xmlSchemaNewValidCtxt(both->xsd);
        valid = xmlSchemaValidateDoc(validator, document) == 0;
        xmlSchemaFreeValidCtxt(validator);
    }
    xmlSetStructuredErrorFunc(NULL, NULL);
    xmlFreeDoc(document);
    return !valid && worst == VALID ? BAD_STRUCTURE : worst;
}
