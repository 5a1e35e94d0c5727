/* What a streamed document carries from one fragment to the next. Joining a fragment to it is the
 * only step that must happen in order. It costs time only for the elements that cross the cuts. */
#pragma once

#include "runtime/stream/stream.h"
#include "runtime/xml/records/census.h"

typedef struct mux_xml_open_tag {
    size_t start;           /* in `tags` */
    size_t declaring_depth; /* how many of the tags up to this one it takes to bind all prefixes */
    uint32_t state;         /* in the guide */
    uint64_t offset;        /* in the fragment's text, until the reader makes that the input's */
    uint64_t line;          /* set by the reader; 0 if it is not known */
} mux_xml_open_tag;

/* The caller sets the first group of fields and zeroes the rest. */
typedef struct mux_xml_context {
    uint64_t first, limit; /* only records that start in this range of the stream are wanted */
    bool wants_places, wants_lines; /* the first needs the second */

    bool has_root;
    bool is_done;    /* the limit is passed, and no wanted record is open */
    mux_buffer tags; /* the start tags of the open elements */
    MUX_ARRAY(mux_xml_open_tag) open;
    size_t kept;         /* how many of them were open before the last fragment */
    size_t record_level; /* the open record's depth plus one; or 0 */

    /* The open record so far, if it is wanted. */
    mux_buffer record;
    mux_xml_line_marks record_marks;

    mux_xml_census census;
} mux_xml_context;

static inline mux_str mux_xml_open_name(const mux_xml_context *context, size_t depth) {
    return mux_xml_name_at(context->tags.data + context->open.items[depth].start + 1);
}

/* The context tags for an exact scan, and for a guessed one. */
mux_str mux_xml_exact_tags(const mux_xml_context *context);
mux_str mux_xml_guessed_tags(const mux_xml_context *context);

/* Whether a guessed scan has given what an exact one would. */
bool mux_xml_guess_holds(const mux_xml_context *context, const mux_xml_fragment *fragment);

/* Moves on to the fragment's `stop`, and prepares it for mux_xml_build_forest. With `wants_lines`
 * its source must have its line marks. Fails only without memory or at a limit. */
bool mux_xml_join(mux_xml_context *context, mux_xml_fragment *fragment, mux_piece *piece);

/* The same for a fragment of whole documents, which do not depend on what came before. */
bool mux_xml_join_series(mux_xml_fragment *fragment, bool wants_places, mux_error *error);

/* Forgets the elements that are open below `depth`, and with them any open record. */
void mux_xml_close_down_to(mux_xml_context *context, size_t depth);

/* For the next document. */
void mux_xml_context_restart(mux_xml_context *context);
void mux_xml_context_free(mux_xml_context *context);
