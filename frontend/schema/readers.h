/* What the reader of each schema language gives to frontend/schema/schemas.c, and what they share.
 */
#pragma once

#include <libxml/tree.h>
#include <libxml/xmlIO.h>
#include <libxml/xmlerror.h>

#include "ir/schema/grammar.h"
#include "runtime/support/suggest.h"

/* The name that the user gave for the root, or none, and what has come of it. */
typedef struct mux_root_filter {
    const char *wanted;
    bool found;
    mux_suggestion suggestion;
} mux_root_filter;

/* Whether an element that the schema allows as a root stays one. A bound name goes by its local
 * part, or as {uri}local. The name ends in a NUL, and lives in the grammar's arena. */
bool mux_keep_root(mux_root_filter *filter, mux_name_test name);

/* Fills the grammar, or its `error`. */
typedef void mux_schema_reader(const char *path, mux_root_filter *roots, mux_grammar *grammar);
mux_schema_reader mux_read_dtd, mux_read_xsd, mux_read_sdtd;

/* Whether libxml2 accepts the document. If not, the trap that the caller has set knows why. */
bool mux_libxml_validate_dtd(const char *path, xmlDoc *document, mux_error *error);
bool mux_libxml_validate_xsd(const char *path, xmlDoc *document, mux_error *error);

/* libxml2 prints what goes wrong outside a parser, unless the thread has a handler. A trap is that
 * handler for a while: it keeps the first error, and then puts the host's handler back. It also
 * keeps the thread off the network, since XML_PARSE_NONET reaches neither catalogs nor the parser
 * of XML Schema. */
typedef struct mux_libxml_trap {
    mux_error *error; /* written only while its code is MUX_OK */
    mux_code code;
    xmlStructuredErrorFunc old_handler;
    void *old_context;
    xmlParserInputBufferCreateFilenameFunc old_opener;
} mux_libxml_trap;

void mux_libxml_set_trap(mux_libxml_trap *trap, mux_error *error, mux_code code);
void mux_libxml_lift_trap(const mux_libxml_trap *trap);

/* The URI by which libxml2 finds a path, to be freed with xmlFree(). A URL stays as it is, for the
 * catalog. NULL, with an error, for a path that cannot be read. */
xmlChar *mux_libxml_locate(const char *path, mux_error *error);

/* "FILE:LINE: message", where FILE is the path that the URI stands for. */
bool mux_fail_in_uri(mux_error *error, mux_code code, const char *uri, long line,
                     const char *message);

static inline mux_str mux_xml_str(const xmlChar *text) {
    return mux_str_of(text ? (const char *)text : "");
}
