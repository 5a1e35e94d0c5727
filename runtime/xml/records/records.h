/* XML by records, in bounded memory.
 *
 * Plain XML is cut wherever it is convenient. Workers scan their pieces side by side, not knowing
 * which elements are open (fragment.h); each piece is then checked against what came before, and
 * scanned again if it began inside markup or under other namespaces (context.h); last, side by side
 * again, its records become a forest (forest.h). Any other XML is rewritten by libxml2, and takes
 * the same steps on one thread. */
#pragma once

#include <pthread.h>

#include "runtime/stream/stream.h"
#include "runtime/xml/records/context.h"

extern const mux_piece_reader mux_xml_records_reader;

/* The rest is between the reader's own files. */

typedef struct mux_xml_stream {
    /* Fixed before the first cut. */
    mux_str record_names; /* a|b|c */
    mux_buffer end_tag;
    mux_xml_prolog prolog;
    bool needs_libxml2;

    /* For `confirm`: markup that a cut has split waits here for its end, as UTF-8. */
    mux_xml_context context;
    mux_buffer unscanned;
    size_t next_try;       /* its size at which to scan it again */
    mux_position position; /* after all that is scanned; line 0 until it is first needed */

    bool has_met_record; /* while planning */

    /* From `confirm` to `cut` and `load`. */
    pthread_mutex_t lock;
    mux_buffer guess;
    size_t open_size; /* of the open start tags */
    bool is_done;
} mux_xml_stream;

/* mux_xml_fragment_start for this stream. */
mux_xml_fragment *mux_xml_start_fragment_of(const mux_stream *stream, mux_storage *storage);

/* Appends bytes of the source, as UTF-8. */
void mux_xml_copy_in(const mux_stream *stream, mux_str bytes, mux_buffer *text);

/* How many of these bytes, with more to follow, do not end inside a character or a CRLF. */
size_t mux_xml_safe_size(mux_str text);

/* Has libxml2 word what is wrong with a fragment that was scanned exactly. `start` is the position
 * of its stretch. Returns false. */
bool mux_xml_explain(const mux_xml_fragment *fragment, mux_position start, mux_error *error);

/* A message's "line 3" for a start tag would depend on where the cuts fell. */
void mux_xml_drop_start_line(mux_error *error);

/* Reads all that is left of the stream through libxml2, flushing batches as it goes. */
void mux_xml_read_rewritten(mux_stream *stream, mux_piece *piece);

/* Reads through libxml2 only until `has_met_record`. False after a fault. */
bool mux_xml_search_rewritten(mux_stream *stream, mux_storage *storage);

bool mux_xml_lacks_records(mux_stream *stream);
bool mux_xml_seek(mux_stream *stream, uint64_t offset, mux_error *error);
void mux_xml_save(const mux_stream *stream, mux_buffer *out);
bool mux_xml_restore(mux_stream *stream, mux_str saved);
