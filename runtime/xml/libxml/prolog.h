/* Decides from what stands before the root element whether a document is plain XML, which the
 * scanner can read. All zeros is a fresh prolog. */
#pragma once

#include "runtime/tree/load.h"
#include "runtime/xml/libxml/charset.h"
#include "runtime/xml/text/entities.h"
#include "runtime/xml/text/skim.h"

typedef enum mux_xml_prolog_kind {
    MUX_XML_PLAIN,
    MUX_XML_PLAIN_SO_FAR, /* unless it uses an entity not in `entities`, or has a value that its
                             type would change */
    MUX_XML_NOT_PLAIN,    /* or not well formed */
    MUX_XML_UNFINISHED    /* the bytes end before the root element starts */
} mux_xml_prolog_kind;

typedef struct mux_xml_prolog {
    size_t start;                      /* after the byte-order mark and the XML declaration */
    size_t doctype_start, doctype_end; /* both 0 without one */
    size_t root;                       /* where its start tag should be */
    bool is_readable;                  /* the encoding is `charset` */
    bool allows_controls;              /* by reference, as XML 1.1 does */
    bool needs_leniency;               /* or would be read in another way with it */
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

/* Whether the document that starts here says so, in any of Unicode's encodings. */
bool mux_xml_is_version_1_1(mux_str bytes);

/* Whether the declaration says UTF-16 or UTF-32 in bytes that are neither. */
bool mux_xml_is_mislabelled(mux_str bytes);

/* mux_xml_start_skim, but lost from the start in an encoding whose bytes may look like markup. */
mux_xml_skim mux_xml_skim_for(mux_str bytes);

/* The bytes that the first scan must have, since it jumps over some of them. */
static inline size_t mux_xml_prolog_size(const mux_xml_prolog *prolog) {
    return prolog->doctype_end ? prolog->doctype_end : prolog->start;
}

/* For mux_xml_source. */
static inline const mux_xml_entities *mux_xml_prolog_entities(const mux_xml_prolog *prolog) {
    return prolog->entities.texts.count ? &prolog->entities : NULL;
}

/* False if the attribute's declared type might trim or collapse blanks in this value. */
bool mux_xml_is_normalised(const mux_xml_prolog *prolog, mux_str name, mux_str value);
