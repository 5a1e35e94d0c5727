/* The census counts the elements of a streamed document, so that records know their index and path.
 * All zeros is the start of a document. */
#pragma once

#include "runtime/xml/records/fragment.h"

typedef struct mux_xml_census {
    uint64_t elements;
    MUX_ARRAY(mux_xml_place) open; /* the latest element at each depth */

    /* A stack by depth, of how often each name has occurred under the open elements. */
    MUX_ARRAY(struct mux_xml_tally) tallies;
    mux_intern names;
    MUX_ARRAY(uint32_t) latest; /* of each name: its top tally, plus one */
} mux_xml_census;

/* Counts the body's elements, and fills the fragment's `places`. The first `carried_depth` of those
 * are for the carried text. False without memory. */
bool mux_xml_census_take(mux_xml_census *census, mux_xml_fragment *fragment, size_t carried_depth);

/* As text without a NUL. Restoring takes a fresh census, and text with a NUL after it. */
void mux_xml_census_save(const mux_xml_census *census, mux_buffer *out);
bool mux_xml_census_restore(mux_xml_census *census, const char *saved);

/* Reads a decimal number and the space after it. */
bool mux_xml_take_number(const char **at, uint64_t *number);

/* For the next document. */
void mux_xml_census_restart(mux_xml_census *census);
void mux_xml_census_free(mux_xml_census *census);
