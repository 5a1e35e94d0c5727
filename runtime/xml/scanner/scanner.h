/* Checks that plain XML is well formed, and builds its nodes. Plain XML is in UTF-8, and needs
 * nothing from a DTD but the entities of entities.h. The scanner makes no error messages: what it
 * refuses goes to libxml2.
 *
 * It works a chunk at a time, in two passes. The first (marks.h) finds where markup starts. The
 * second visits those places with a fast loop for common tags (quick.c), which leaves the rest to
 * grammar.c. The builder's open nodes are the stack of open elements; until one is closed, its
 * `length` is that of its name. */
#pragma once

#include "runtime/tree/load.h"
#include "runtime/xml/libxml/mend.h"
#include "runtime/xml/scanner/marks.h"
#include "runtime/xml/scanner/names.h"

typedef enum mux_xml_verdict {
    MUX_XML_SCANNED,   /* to the end of the text, which may leave elements open */
    MUX_XML_TRUNCATED, /* the markup at `stop` runs past the end */
    MUX_XML_REFUSED    /* everything before `stop` is well formed */
} mux_xml_verdict;

/* A stray is an end tag for an element that began before the text. */
typedef struct mux_xml_stray {
    size_t start, end;
    uint32_t nodes_before;
} mux_xml_stray;

typedef struct mux_xml_scanner {
    /* Set by mux_xml_begin; the caller may change them between scans. */
    const mux_xml_prolog *prolog; /* or NULL */
    size_t document_start;        /* in the text; the prolog's offsets count from it */
    /* If another document with the same prolog starts before this offset, the scan goes on. */
    size_t chain_end;
    uint32_t base_depth; /* the builder's depth outside all elements of the text */
    bool is_fragment;    /* the text starts inside an element, so strays are listed */
    bool has_root, has_token_lists;
    bool allows_controls; /* references to control characters are accepted */
    mux_view view;

    const char *stop;
    bool has_too_many_attributes; /* in the tag at `stop`; libxml2 would be slow to say so */
    MUX_ARRAY(mux_xml_stray) strays;

    /* The rest is the scanner's own. */
    mux_tree_builder *builder;
    mux_xml_source source;
    mux_xml_find_marks *find_marks;
    const char *text, *end;
    const char *cursor;     /* the end of the last markup */
    const char *text_start; /* the same, but for CDATA sections that are not empty */
    size_t empty_text;      /* bytes of empty CDATA sections since `text_start` */
    uint32_t document_label, text_label, comment_label;
    bool has_document_label;
    const char *chunk;
    const char *limit; /* where the fast loop must stop */
    uint32_t next_mark;
    mux_buffer scratch;
    mux_buffer decoded;
    mux_xml_mender mender;
    mux_xml_prolog whole_prolog; /* of the document that is being loaded whole */
    char declaration[64];        /* the text of `whole_prolog`, if it is this short */
    size_t declaration_size;
    mux_xml_entities whole_entities; /* shared by all whole documents of a forest */
    mux_xml_names names;
    mux_xml_marks marks;
} mux_xml_scanner;

/* Restarts the storage's builder, and gives its scanner ready to add to it; NULL without memory. */
mux_xml_scanner *mux_xml_begin(mux_storage *storage, const mux_load_options *options);

/* Scans `text` from `from` on; nodes get offsets in `text`. Nothing is read past its end. */
mux_xml_verdict mux_xml_scan(mux_xml_scanner *scanner, mux_str text, size_t from);

/* If the last scan got past the root element: the first thing that cannot belong to the document,
 * or the end. Otherwise NULL. */
const char *mux_xml_past_document(const mux_xml_scanner *scanner);

/* Removes the open document node, and all that the scan has added for that document. */
void mux_xml_drop_document(mux_xml_scanner *scanner);

void mux_xml_warn_of_prefix(mux_str prefix, mux_position where, mux_buffer *notices);

/* False, with the error, if the scan ran out of memory or reached a limit of the tree. */
bool mux_xml_check_limits(mux_xml_scanner *scanner, mux_error *error);

/* Fails for text that libxml2 wrote and the scanner refused. That happens because libxml2 does not
 * check namespaces that come from defaults. */
bool mux_xml_fail_rewritten(const mux_xml_scanner *scanner, mux_str text, mux_error *error);

uint32_t mux_xml_nameless_label(mux_tree_builder *builder, mux_kind kind);

/* Between the scanner's own files. */

/* Handles marks from `next_mark` on, up to the first that needs mux_xml_scan_mark. Outside the
 * root, the first must be the root's start tag, with only blanks before it. */
void mux_xml_scan_quickly(mux_xml_scanner *scanner);

/* After a root element: goes on to the next document, if that has the same prolog. */
void mux_xml_chain_document(mux_xml_scanner *scanner);

/* Handles the mark `at`, and the text before it. */
mux_xml_verdict mux_xml_scan_mark(mux_xml_scanner *scanner, const char *at);

/* The end of a reference that is plain XML and ends by `limit`; else NULL. */
const char *mux_xml_check_reference(mux_xml_scanner *scanner, const char *at);

static inline bool mux_xml_is_outside_root(const mux_xml_scanner *scanner) {
    return scanner->builder->depth == scanner->base_depth && !scanner->is_fragment;
}
