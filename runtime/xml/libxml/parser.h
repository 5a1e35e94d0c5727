/* Runs libxml2's SAX parser safely: no network, no external entities unless asked, bounded
 * expansion, nothing printed, and the first error kept with its position. */
#pragma once

#include "runtime/xml/libxml/guard.h"
#include "runtime/xml/libxml/prolog.h"

enum {
    /* Entities and defaults may add this many bytes, and this many times the input so far. */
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

/* The caller zeroes it and sets the first group. Handlers find it with mux_libxml_of. */
typedef struct mux_libxml {
    const mux_load_options *options;
    mux_str pending;    /* the first bytes */
    mux_xml_pull *pull; /* those after them; or NULL */
    void *pull_context;
    void *user;
    const mux_xml_prolog *prolog; /* for a part of a document as the scanner had it; or NULL */

    mux_error error; /* the first; after it the parser winds down, and handlers do nothing */
    mux_libxml_guard guard;
    xmlParserCtxt *parser;
    const xmlParserInput *document; /* the parser's own input may be a DTD or an entity */
    uint64_t bytes_read, bytes_expanded, line;
    unsigned unit, low_byte;      /* the encoding's code unit, and where ASCII lies in it */
    mux_xml_charset charset;      /* if the declaration names one with a byte for each character */
    int depth, outer_namespaces;  /* at the last read, and the fewest since at that depth */
    char bad_byte[sizeof "0xFF"]; /* that conversion, which runs ahead of the parser, stopped at */
    bool is_rereading_entity;     /* an external entity, whose size only the handlers get to see */
    bool after_return;
    bool is_declaring;    /* an entity with a text, until libxml2 has looked it up */
    bool has_bad_uri;     /* for which libxml2 has dropped the declaration of an entity */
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

void mux_libxml_refuse_attributes(mux_libxml *run);

/* The line of a start tag that libxml2's words name, or 0; and the same words with another, or for
 * 0 without one. */
uint64_t mux_xml_start_line(const mux_error *error);
void mux_xml_set_start_line(mux_error *error, uint64_t line);

/* mux_position_shift, which also moves that line. */
void mux_xml_shift_error(mux_position start, mux_error *error);

/* Adds that reading with recovery would get past the error, unless that is on already. */
void mux_xml_advise_recovery(const mux_load_options *options, const char *what, mux_error *error);

/* Counts bytes that the DTD adds to the document. False past the limit. */
bool mux_libxml_expand(mux_libxml *run, size_t bytes);
