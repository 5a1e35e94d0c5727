/* A series is a row of whole documents, which are loaded into one forest. Each goes straight to the
 * scanner if it can, and otherwise through the mender or libxml2 first. Only `is_lenient` allows
 * more than one document. */
#pragma once

#include "runtime/xml/scanner/scanner.h"

/* The caller sets the first group of fields and zeroes the rest, which hold the results. */
typedef struct mux_xml_series {
    mux_str bytes;          /* from the start of a document */
    bool ends_input;        /* nothing follows them */
    bool precedes_document; /* what follows them looks like the start of one */
    size_t enough;          /* documents that start here or later are not loaded; not 0 */
    mux_position start;     /* of the bytes in the input */
    bool wants_extent;
    mux_buffer *notices; /* may be NULL */

    size_t used, last_start; /* the end of the loaded documents, and the last one's start */
    mux_str text;            /* what their nodes point into; the builder is not yet finished */
    bool has_extent;         /* it was asked for, or the encoding is UTF-16 or UTF-32 */
    mux_position extent;     /* the position of `used`, relative to the start of the bytes */

    /* Why the next document was not loaded. No code if it was not wanted, or may be incomplete. */
    mux_error failure;
    size_t failed_size; /* of a document that is not well formed */
} mux_xml_series;

/* NULL without memory. */
mux_xml_scanner *mux_xml_scan_series(mux_xml_series *series, const mux_load_options *options,
                                     mux_storage *storage);

/* Finishes the nodes into the storage's tree. */
bool mux_xml_finish_series(mux_str text, mux_storage *storage, mux_error *error);
