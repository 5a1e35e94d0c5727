/* Runs libxml2's SAX parser safely: no network, no external entities unless asked, bounded
 * expansion, nothing printed, and the first error kept with its position. */
#pragma once

#include "runtime/xml/libxml/guard.h"
#include "runtime/xml/libxml/prolog.h"

enum {
    /* Entities and defaults may add FREE_EXPANSION bytes, plus FACTOR times the input so far. */
    MUX_XML_FREE_EXPANSION = 32 << 20,
    MUX_XML_EXPANSION_FACTOR = 20,
    MUX_XML_REFERENCE_COST = 32 /* so that empty entities are not free */
};

/* How deep libxml2 lets entities and elements nest. Nothing in its interface changes that. */
enum {
    MUX_XML_ENTITY_DEPTH = LIBXML_VERSION < 21100   ? 512
                           : LIBXML_VERSION < 21300 ? 100
                           : LIBXML_VERSION < 21400 ? 40
                                                    : 39,
    MUX_XML_ELEMENT_DEPTH = LIBXML_VERSION < 21300 ? INT32_MAX : 2049
};

/* Gives the next bytes, valid until the next call; none at the end. */
typedef bool mux_xml_pull(void *context, mux_str *bytes, mux_error *error);

/* One parse. The caller sets the first group of fields and zeroes the rest. */
typedef struct mux_libxml {
    const mux_load_options *options;
    mux_str pending;    /* the first bytes */
    mux_xml_pull *pull; /* those after them; or NULL */
    void *pull_context;
    void *user;
    const mux_xml_prolog *prolog; /* set when a scanned fragment is parsed for its error message */

    mux_error error; /* the first; after it the parser winds down, and handlers do nothing */
    mux_libxml_guard guard;
    xmlParserCtxt *parser;
    const xmlParserInput *document; /* the parser's own input may be a DTD or an entity */
    uint64_t bytes_read, bytes_expanded, line;
    mux_xml_skim encoding;        /* only for its code unit */
    mux_xml_charset charset;      /* if the declaration names a single-byte encoding */
    int depth, outer_namespaces;  /* for counting the namespace declarations of one tag */
    char bad_byte[sizeof "0xFF"]; /* where conversion stopped, ahead of the parser */
    bool is_rereading_entity;     /* so its output counts as expansion */
    bool after_return;
    bool is_declaring;    /* until libxml2 has looked up the entity just declared */
    bool has_bad_uri;     /* libxml2 has dropped an entity's declaration for that */
    mux_position end;     /* where the parser stopped */
    bool blank_is_return; /* the next text, if no tag comes first, stands for a CR */
} mux_libxml;

/* `content` has the handlers for elements, text, comments, instructions and attribute lists. */
bool mux_libxml_parse(mux_libxml *run, const xmlSAXHandler *content, mux_error *error);

static inline mux_libxml *mux_libxml_of(void *parser) {
    return ((xmlParserCtxt *)parser)->_private;
}

static inline bool mux_libxml_is_in_entity(void *parser) {
    return ((xmlParserCtxt *)parser)->input != mux_libxml_of(parser)->document;
}

/* The line of the document that the parser has reached. */
uint64_t mux_libxml_line(mux_libxml *run);

/* Fails at the parser's position, unless it has already failed. */
MUX_PRINTF(3) void mux_libxml_fail(mux_libxml *run, mux_code code, const char *format, ...);

/* Some of libxml2's messages name the line of a start tag. The first function returns that line, or
 * 0. The second replaces it, or removes it if `line` is 0. */
uint64_t mux_xml_start_line(const mux_error *error);
void mux_xml_set_start_line(mux_error *error, uint64_t line);

/* mux_position_shift, which also moves that line. */
void mux_xml_shift_error(mux_position start, mux_error *error);

/* Appends a hint about recovery to the message, unless recovery is already on. */
void mux_xml_advise_recovery(const mux_load_options *options, const char *what, mux_error *error);

/* Counts bytes that the DTD adds to the document. False past the limit. */
bool mux_libxml_expand(mux_libxml *run, size_t bytes);

/* Turns off libxml2's own limit on expansion where it can, since mux_libxml_expand replaces it. */
void mux_libxml_lift_own_limit(xmlParserCtxt *parser);

/* In errors.c: the guard's `on_error`, and the faults that libxml2 does not report by itself. */
void mux_libxml_note_error(mux_libxml_guard *guard, const xmlError *error);
void mux_libxml_check_end(mux_libxml *run);

/* Installs the handlers of entities.c. */
void mux_libxml_handle_entities(xmlSAXHandler *handlers);
