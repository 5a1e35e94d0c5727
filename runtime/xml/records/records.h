/* Reads XML in pieces, in bounded memory, through the stages of stream.h.
 *
 * Records are the elements that the user names, or else the outermost ones that the query's guide
 * calls closed. A large plain document is cut wherever it is convenient (cut.c). Workers scan their
 * pieces in parallel, without knowing which elements are open (fragment.h). Each piece is then
 * checked, in order, against what came before (context.h). Last, in parallel again, its records
 * become a forest (forest.h). Small documents in a row are loaded whole (series.h).
 *
 * Every cut is a guess. If it was wrong, or the piece holds damage or starts a large document, the
 * piece is read again in order, a step at a time (steps.c, documents.c). A first document that
 * needs libxml2 is rewritten by it, and then read on one thread (rewritten.c). */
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
    MUX_XML_SERIES_PIECES = 16 /* a document in a series is loaded whole up to this many pieces */
};

/* What `confirm` has found out, for `cut` and `load`. Their copy lags by the pieces in flight. */
typedef struct mux_xml_findings {
    mux_xml_shared_prolog *document; /* of the document being streamed, or NULL */
    size_t open_size;                /* the size of the open elements' start tags */
    char opener[32];                 /* how the latest document began, such as "<feed" */
    char end_tag[32];                /* a record's end tag, after which it is best to cut */
    bool is_series;                  /* there has been a second document */
    bool loads_whole;                /* the current document cannot be streamed */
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
    uint64_t searched; /* the search for a document's start has got this far */

    /* For `confirm`. */
    mux_xml_findings known;
    mux_xml_context context;
    uint64_t offset, document_start; /* all before `offset` is read */
    mux_bookmark mark;               /* at `offset`, or behind it in a stable source */
    mux_buffer waiting;              /* the bytes from `offset` on that could not be read yet */
    size_t next_try;                 /* their size at which to try again */
    bool has_warned, has_met_record;

    /* For `confirm`, when it recovers. */
    mux_buffer held; /* the open record's bytes up to `offset`, to go back to */
    mux_position held_position;
    uint64_t repaired;            /* the repairs before this offset have been noted */
    MUX_ARRAY(uint64_t) unclosed; /* a stack of the records ahead that have no end tag */
    size_t record_depth;          /* of the last record, plus one */
    enum {
        MUX_XML_READING,
        MUX_XML_SKIPPING_MARKUP,
        MUX_XML_SKIPPING_RECORD
    } activity;

    pthread_mutex_t lock;       /* for these two, which mux_xml_publish sets */
    mux_xml_findings published; /* a copy of `known` */
    mux_buffer guess;           /* the context tags for a guessed scan */
} mux_xml_stream;

/* Reads in order from the stream's `offset`. Set the first group of fields, and zero the rest. */
typedef struct mux_xml_steps {
    mux_stream *stream;
    mux_piece *piece; /* keeps the last tree, unfinished; earlier ones are flushed */
    mux_str bytes;    /* those that have not been read yet */
    bool ends_input, precedes_document;
    bool only_seeks; /* makes no trees, and stops at the split's first byte */

    size_t most; /* if not 0, the bytes to scan at once: few after a fault, as more may follow */
} mux_xml_steps;

/* False if the piece has failed, the split is done, or more bytes must come first. */
bool mux_xml_step(mux_xml_steps *steps);

/* Both accept a finished scan of the start of the bytes, and return what a step would. */
bool mux_xml_take_fragment(mux_xml_steps *steps, mux_xml_fragment *fragment);
bool mux_xml_take_series(mux_xml_steps *steps, mux_xml_fragment *fragment);

/* A record costs about three times as much as the same bytes of a whole document. So if the open
 * one is much of a file, and was not named, this loads its document whole and goes on. */
void mux_xml_step_past_large_record(mux_xml_steps *steps);

bool mux_xml_step_between_documents(mux_xml_steps *steps);

/* Flushes the piece's tree, if any, and returns an empty fragment. NULL if reading should stop. */
mux_xml_fragment *mux_xml_next_fragment(mux_xml_steps *steps);

/* Both consume `size` bytes. The second is given their extent, or NULL to leave lines uncounted. */
void mux_xml_advance(mux_xml_steps *steps, size_t size);
void mux_xml_advance_by(mux_xml_steps *steps, size_t size, const mux_position *extent);

/* The distance to the split's start, or once that is passed, to its end. */
static inline uint64_t mux_xml_distance_to_bound(const mux_xml_steps *steps) {
    const mux_xml_stream *state = steps->stream->state;
    return (state->offset < state->first ? state->first : steps->stream->limit) - state->offset;
}

static inline mux_str mux_xml_first_part(mux_str bytes, uint64_t size) {
    return (mux_str){bytes.data, size < bytes.size ? size : bytes.size};
}

/* The position of the first unread byte. */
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

/* In a stable source, lines need not be counted until there is an error. */
static inline bool mux_xml_counts_lines(const mux_stream *stream) {
    const mux_xml_stream *state = stream->state;
    return !stream->source.is_stable || state->context.wants_lines || stream->load.recovers;
}

static inline bool mux_xml_skips_records(const mux_stream *stream) {
    return stream->load.recovers && stream->options->records;
}

mux_xml_fragment *mux_xml_start_fragment_of(const mux_stream *stream, mux_storage *storage,
                                            mux_xml_shared_prolog *document);

/* Appends `bytes` to the fragment as its body, and scans it. */
bool mux_xml_scan_bytes(const mux_stream *stream, mux_xml_fragment *fragment, mux_str bytes,
                        bool is_guessed, bool starts_document, mux_error *error);

/* The longest prefix that cannot end inside a character or a CRLF, whatever follows the text. */
size_t mux_xml_safe_size(mux_str text);

void mux_xml_cut(mux_stream *stream, mux_piece *piece);

/* For a joined fragment that is not well formed: fails the piece, or starts to skip. */
bool mux_xml_handle_fault(mux_xml_steps *steps, mux_xml_fragment *fragment);

/* Skips all of a broken document that cannot be streamed. */
bool mux_xml_skip_document(mux_xml_steps *steps, const mux_xml_series *series);

/* The steps while skipping, and at a record that is known to have no end tag. */
bool mux_xml_skip_more(mux_xml_steps *steps);
bool mux_xml_skip_unclosed(mux_xml_steps *steps);

/* Reads the first document through libxml2, and flushes batches as it goes. With `only_searches` it
 * makes no batches, and stops once `has_met_record` is set. */
void mux_xml_read_rewritten(mux_stream *stream, mux_piece *piece, bool only_searches);

bool mux_xml_lacks_records(mux_stream *stream);
bool mux_xml_seek(mux_stream *stream, uint64_t offset, mux_error *error);
void mux_xml_save(const mux_stream *stream, mux_buffer *out);
bool mux_xml_restore(mux_stream *stream, mux_str saved);
