/* What a streamed document carries from one fragment to the next. Joining a fragment to it is the
 * one step that must happen in order, and takes time for the elements that cross its ends only. */
#pragma once

#include "runtime/xml/records/census.h"

typedef struct mux_xml_open_tag {
    size_t start;           /* in `tags` */
    size_t declaring_depth; /* how many of the tags up to this one it takes to bind all prefixes */
} mux_xml_open_tag;

/* Zero it, and set the first group. */
typedef struct mux_xml_context {
    uint64_t first, limit; /* only records that start in this range of the stream are wanted */
    bool wants_places;

    bool has_root;
    bool is_done;    /* the limit is passed, and no wanted record is open */
    mux_buffer tags; /* the start tags of the open elements */
    MUX_ARRAY(mux_xml_open_tag) open;
    size_t record_level; /* the open record's depth plus one; or 0 */

    /* The open record so far, if it is wanted. */
    mux_buffer record;
    mux_xml_line_marks record_marks;

    mux_xml_census census;
} mux_xml_context;

/* A head from which a scan is exact; and a shorter one that will do while namespaces stay put. */
mux_str mux_xml_exact_head(const mux_xml_context *context);
mux_str mux_xml_guessed_head(const mux_xml_context *context);

/* Whether a scan from a guessed head has given what an exact one would. */
bool mux_xml_guess_holds(const mux_xml_context *context, const mux_xml_fragment *fragment);

/* Moves on to the fragment's `stop`, and readies the fragment for mux_xml_build_forest. With
 * `wants_places` its source must have its line marks. Fails only for want of room. */
bool mux_xml_join(mux_xml_context *context, mux_xml_fragment *fragment, mux_error *error);

void mux_xml_context_free(mux_xml_context *context);
