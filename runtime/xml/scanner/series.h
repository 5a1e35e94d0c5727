/* Loads whole documents that follow each other into one forest. Each goes through the scanner if it
 * can, and else through the mender or libxml2 first. Without `is_lenient` there may be only one. */
#pragma once

#include "runtime/xml/scanner/scanner.h"

/* The caller zeroes it and sets the first group. */
typedef struct mux_xml_series {
    mux_str bytes;          /* from the start of a document */
    bool ends_input;        /* nothing follows them */
    bool precedes_document; /* what follows them looks like the start of one */
    size_t enough;          /* a document that starts here or later is left; not 0 */
    mux_position start;     /* of the bytes in the input */
    bool wants_extent;
    mux_buffer *notices; /* may be NULL */

    size_t used, last_start; /* by all the documents that were loaded; and of the last of them */
    mux_str text;            /* of their nodes, which the builder has, unfinished */
    bool has_extent;         /* if it was asked for, or if bytes alone could not tell it */
    mux_position extent;     /* of `used`, from the start of the bytes */

    /* Why the next document was not loaded. Without a code, it was left or may go on past the
     * bytes.
     */
    mux_error failure;
    size_t failed_size; /* of a document that is not well formed */
} mux_xml_series;

/* NULL without memory. */
mux_xml_scanner *mux_xml_scan_series(mux_xml_series *series, const mux_load_options *options,
                                     mux_storage *storage);

/* Makes the storage's tree of the nodes. */
bool mux_xml_finish_series(mux_str text, mux_storage *storage, mux_error *error);
