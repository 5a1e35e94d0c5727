/* XML in pieces, in bounded memory.
 *
 * Records are the elements that the user names, or else the outermost ones that the query's guide
 * calls closed. A large plain document is cut wherever it is convenient. Workers scan their pieces
 * side by side, not knowing which elements are open (fragment.h); each piece is then checked
 * against what came before (context.h); last, side by side again, its records become a forest
 * (forest.h). Small documents in a row are cut between two of them, and loaded whole (series.h).
 *
 * Both kinds of cut are guesses. When one fails, or a piece holds damage or the start of a large
 * document, that piece is read again in order, in steps (steps.c, documents.c). A first document
 * that needs libxml2 is rewritten by it, and takes the same way on one thread (rewritten.c). */
#pragma once

#include <pthread.h>

#include "runtime/stream/stream.h"
#include "runtime/xml/records/context.h"

extern const mux_piece_reader mux_xml_piece_reader;

/* Whether the options let a document be read in parts. */
bool mux_xml_has_records(const mux_read_options *options);

/* The rest is between the reader's own files. */

/* A piece's `hints`. */
enum {
    MUX_XML_STARTS_DOCUMENT = 1,
    MUX_XML_PRECEDES_DOCUMENT = 2,
    MUX_XML_IS_READ = 4 /* by the cut itself */
};

enum {
    MUX_XML_SERIES_PIECES = 16 /* a document in a row is loaded whole up to so many pieces' size */
};

/* What `confirm` has learnt, for `cut` and `load`. It lags behind by the pieces on their way. */
typedef struct mux_xml_findings {
    mux_xml_shared_prolog *document; /* that is being streamed, if one is */
    size_t open_size;                /* of the open start tags */
    char opener[32];                 /* how the latest document began, with a NUL after it */
    char end_tag[32];                /* of a record, likewise */
    bool is_series;                  /* there has been a second document */
    bool loads_whole;                /* the document at hand can only be loaded whole */
    bool is_done;
} mux_xml_findings;

typedef struct mux_xml_stream {
    /* Fixed before the first cut. */
    mux_xml_record_rule rule;
    mux_str whole;  /* all of a stable source */
    uint64_t first; /* the split's first byte */

    mux_buffer opening; /* for a plan: how the streamed document began, unless `whole` has it */

    /* For `cut`. */
    bool needs_libxml2; /* until the first document is over */
    bool is_at_document;
    uint64_t searched; /* for the start of a document, up to here */

    /* For `confirm`. */
    mux_xml_findings known;
    mux_xml_context context;
    uint64_t offset, document_start; /* all before `offset` is read */
    mux_bookmark mark;               /* at `offset`, or behind it in a stable source */
    mux_buffer waiting;              /* the bytes from `offset` on that could not be read yet */
    size_t next_try;                 /* their size at which to try again */
    bool has_warned, has_met_record;

    /* For `confirm`, when it recovers. */
    mux_buffer held; /* the bytes before `offset`, from before the open record's start on */
    mux_position held_position;
    uint64_t repaired; /* the repairs before this offset have been noted */
    MUX_ARRAY(uint64_t)
    unclosed;            /* records ahead that are known to have no end; the next is last */
    size_t record_depth; /* of the last record, plus one */
    enum {
        MUX_XML_READING,
        MUX_XML_SKIPPING_MARKUP,
        MUX_XML_SKIPPING_RECORD
    } activity;

    pthread_mutex_t lock;
    mux_xml_findings published;
    mux_buffer guess;
} mux_xml_stream;

/* Reading in order, from the stream's `offset` on. The caller zeroes it and sets the first group.
 */
typedef struct mux_xml_steps {
    mux_stream *stream;
    mux_piece *piece; /* is left with the last tree, unfinished; earlier ones are flushed */
    mux_str bytes;    /* those that have not been read yet */
    bool ends_input, precedes_document;
    bool only_seeks; /* makes no trees, and stops at the split's first byte */

    size_t most; /* bytes to scan at once, if not 0: little after a fault, since more may follow */
} mux_xml_steps;

/* False if no more can be read: the piece has failed, the split is done, or more bytes must come.
 */
bool mux_xml_step(mux_xml_steps *steps);

/* Each takes over what has been scanned from the start of the bytes, and is then like a step. */
bool mux_xml_take_fragment(mux_xml_steps *steps, mux_xml_fragment *fragment);
bool mux_xml_take_series(mux_xml_steps *steps, mux_xml_fragment *fragment);

/* A record costs three times what it would in a whole document. So if the one that is open is much
 * of a file, and the user has not named it, this loads its document whole and steps on from there.
 */
void mux_xml_step_past_large_record(mux_xml_steps *steps);

bool mux_xml_step_between_documents(mux_xml_steps *steps);

/* Frees the storage for the next tree, and gives its fragment. NULL if reading should stop. */
mux_xml_fragment *mux_xml_next_fragment(mux_xml_steps *steps);

/* Both go past some bytes. The second is told their lines, or with NULL leaves them uncounted. */
void mux_xml_advance(mux_xml_steps *steps, size_t size);
void mux_xml_advance_by(mux_xml_steps *steps, size_t size, const mux_position *extent);

/* To the split's start, or from there on to its end. */
static inline uint64_t mux_xml_distance_to_bound(const mux_xml_steps *steps) {
    const mux_xml_stream *state = steps->stream->state;
    return (state->offset < state->first ? state->first : steps->stream->limit) - state->offset;
}

static inline mux_str mux_xml_first_part(mux_str bytes, uint64_t size) {
    return (mux_str){bytes.data, size < bytes.size ? size : bytes.size};
}

/* Of the bytes that have not been read yet. */
mux_position mux_xml_position(mux_xml_steps *steps);

/* Reads the prolog with which `bytes` start, and starts to stream that document if it is plain and
 * has records below its root. False without memory. */
bool mux_xml_try_streaming(mux_stream *stream, mux_str bytes, mux_xml_prolog_kind *kind);
void mux_xml_end_document(mux_xml_stream *state);

/* Remembers how the document with these bytes begins. */
void mux_xml_learn_opener(mux_xml_findings *known, mux_str bytes);
void mux_xml_publish(mux_xml_stream *state);

/* Turns what the piece's storage holds into its tree. False if reading should stop. */
bool mux_xml_make_tree(const mux_stream *stream, mux_piece *piece);

/* In a stable source, lines that only an error needs can wait for one. */
static inline bool mux_xml_counts_lines(const mux_stream *stream) {
    const mux_xml_stream *state = stream->state;
    return !stream->source.is_stable || state->context.wants_places || state->context.wants_lines ||
           stream->load.recovers;
}

static inline bool mux_xml_skips_records(const mux_stream *stream) {
    return stream->load.recovers && stream->options->records;
}

mux_xml_fragment *mux_xml_start_fragment_of(const mux_stream *stream, mux_storage *storage,
                                            mux_xml_shared_prolog *document);

/* Appends bytes to the fragment's head, and scans them. */
bool mux_xml_scan_bytes(const mux_stream *stream, mux_xml_fragment *fragment, mux_str bytes,
                        bool is_guessed, bool starts_document, mux_error *error);

/* How many of these bytes, with more to follow, do not end inside a character or a CRLF. */
size_t mux_xml_safe_size(mux_str text);

void mux_xml_cut(mux_stream *stream, mux_piece *piece);

/* For a fragment that was scanned exactly and joined, and is not well formed: fails the piece, or
 * starts to skip. Then like a step. */
bool mux_xml_handle_fault(mux_xml_steps *steps, mux_xml_fragment *fragment);

/* For a broken document that cannot be streamed, and so has no records to pick out. */
bool mux_xml_skip_document(mux_xml_steps *steps, const mux_xml_series *series);

/* Steps of their own: while the activity is not reading, and at a record that has no end. */
bool mux_xml_skip_more(mux_xml_steps *steps);
bool mux_xml_skip_unclosed(mux_xml_steps *steps);

/* Reads the first document through libxml2, flushing batches as it goes; or with `only_searches`,
 * until `has_met_record`. */
void mux_xml_read_rewritten(mux_stream *stream, mux_piece *piece, bool only_searches);

bool mux_xml_lacks_records(mux_stream *stream);
bool mux_xml_seek(mux_stream *stream, uint64_t offset, mux_error *error);
void mux_xml_save(const mux_stream *stream, mux_buffer *out);
bool mux_xml_restore(mux_stream *stream, mux_str saved);
