/* Reads the prolog, which is what stands before the root element, and decides whether the document
 * is plain XML (see scanner.h). All zeros is a fresh prolog. */
#pragma once

#include "runtime/tree/load.h"
#include "runtime/xml/libxml/charset.h"
#include "runtime/xml/text/entities.h"
#include "runtime/xml/text/skim.h"

typedef enum mux_xml_prolog_kind {
    MUX_XML_PLAIN,
    MUX_XML_PLAIN_SO_FAR, /* unless the body uses other entities, or values to normalise */
    MUX_XML_NOT_PLAIN,    /* or not well formed */
    MUX_XML_UNFINISHED    /* the bytes end before the root element starts */
} mux_xml_prolog_kind;

typedef struct mux_xml_prolog {
    size_t start;                      /* after the byte-order mark and the XML declaration */
    size_t doctype_start, doctype_end; /* both 0 without one */
    size_t root;                       /* where the root's start tag should be */
    bool is_readable;                  /* the encoding is `charset` */
    bool allows_controls;              /* references to control characters, as in XML 1.1 */
    bool needs_leniency;               /* `is_lenient` makes a difference to it */
    bool has_broken_doctype;           /* which only the mender gets past */
    mux_intern declared;               /* the names of all general entities */
    mux_intern token_lists; /* the attributes that the DTD gives a type other than CDATA */
    mux_xml_entities entities;
    mux_xml_charset charset; /* the prolog up to `doctype_end` needs no transcoding */
} mux_xml_prolog;

/* Comments and instructions are left for the scanner to check. */
mux_xml_prolog_kind mux_xml_read_prolog(mux_str bytes, const mux_load_options *options,
                                        mux_xml_prolog *prolog);
void mux_xml_prolog_free(mux_xml_prolog *prolog);

/* The encoding in the XML or text declaration with which `bytes` start; or empty. */
mux_str mux_xml_declared_encoding(mux_str bytes);

/* Whether the document declares version 1.1, in UTF-8, UTF-16 or UTF-32. */
bool mux_xml_is_version_1_1(mux_str bytes);

/* Whether the declaration says UTF-16 or UTF-32 in bytes that are neither. */
bool mux_xml_is_mislabelled(mux_str bytes);

/* Like mux_xml_start_skim, but sets `is_lost` for encodings whose characters may look like
 * markup. */
mux_xml_skim mux_xml_skim_for(mux_str bytes);

/* How many bytes the first scan must be given, since it jumps over the declaration and the
 * DOCTYPE. */
static inline size_t mux_xml_prolog_size(const mux_xml_prolog *prolog) {
    return prolog->doctype_end ? prolog->doctype_end : prolog->start;
}

/* False if the attribute's declared type might trim or collapse blanks in this value. */
bool mux_xml_is_normalised(const mux_xml_prolog *prolog, mux_str name, mux_str value);
