/* The interface between schemas.c and the reader of each schema language, and what those share. */
#pragma once

#include "frontend/schema/schemas.h"
#include "ir/schema/grammar.h"
#include "runtime/support/suggest.h"
#include "runtime/xml/libxml/guard.h"

/* The name that the user gave for the root, if any, and whether the schema has it. */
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
bool mux_libxml_validate_dtd(mux_validator *validator, xmlDoc *document, mux_error *error);
bool mux_libxml_validate_xsd(mux_validator *validator, xmlDoc *document, mux_error *error);

/* A guard that keeps libxml2's first error, or first loss of a part of the schema. It also keeps
 * the thread off the network, which XML_PARSE_NONET does not do for catalogs and XML Schema. */
typedef struct mux_libxml_trap {
    mux_libxml_guard guard; /* first, so that its hook can find the rest */
    mux_error *error;       /* written only while its code is MUX_OK */
    mux_code code;
} mux_libxml_trap;

void mux_libxml_set_trap(mux_libxml_trap *trap, mux_error *error, mux_code code);
void mux_libxml_lift_trap(mux_libxml_trap *trap);

/* Under a trap, parses the file, or `text` in its place, with its entities replaced. */
xmlDoc *mux_libxml_read(const char *uri, const char *text, int options);

/* The URI by which libxml2 finds a path, to be freed with xmlFree(). A URL stays as it is, for the
 * catalog. NULL, with an error, for a path that cannot be read. */
xmlChar *mux_libxml_locate(const char *path, mux_error *error);

/* "FILE:LINE: message", where FILE is the path that the URI stands for. */
bool mux_fail_in_uri(mux_error *error, mux_code code, const char *uri, long line,
                     const char *message);

static inline mux_str mux_xml_str(const xmlChar *text) {
    return mux_str_of(text ? (const char *)text : "");
}
