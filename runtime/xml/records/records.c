/* The stages of stream.h, except `cut` (cut.c) and those for splits (split.c). */
#include "runtime/xml/records/records.h"

#include <stdio.h>

#include "runtime/xml/records/forest.h"
#include "runtime/xml/text/markup.h"

enum {
    SMALL_PROLOG = 64 << 10,
    SMALL_FILE = 4, /* pieces; it is in memory already, and faster loaded whole */
    SMALL_WAIT = 4 << 10
};

bool mux_xml_has_records(const mux_read_options *options) {
    const mux_guide *guide = options->cutting;
    return options->records ||
           (guide && guide->state_count && !guide->states[MUX_GUIDE_DOCUMENT].is_closed);
}

static bool check_names(mux_stream *stream, mux_str names, mux_error *error) {
    mux_xml_findings *known = &((mux_xml_stream *)stream->state)->known;
    while (names.data) {
        mux_str name = mux_str_take_choice(&names);
        if (!mux_xml_is_qualified_name(name))
            return mux_fail(
                error, MUX_ERROR_ARGUMENT,
                "for XML, %s the name of an element, or several as in 'a|b', and '%.*s' is not one",
                stream->load.advises_flags ? "--records takes" : "records are given by",
                MUX_STR_ARG(name));
        if (!*known->end_tag)
            (void)snprintf(known->end_tag, sizeof known->end_tag, "</%.*s>", MUX_STR_ARG(name));
    }
    return true;
}

/* Whether to stream through libxml2. It cannot recover from damage, and a document that may still
 * suit the scanner is many times faster to load whole. */
static bool calls_for_libxml2(mux_stream *stream, mux_xml_prolog_kind kind) {
    const mux_read_options *options = stream->options;
    mux_source *source = &stream->source;
    if (stream->load.recovers || (kind == MUX_XML_PLAIN && !stream->load.without_scanner) ||
        (stream->load.is_lenient && mux_xml_is_version_1_1(source->window)))
        return false;
    if (options->records || options->splits)
        return true;
    return (kind != MUX_XML_PLAIN_SO_FAR || stream->load.without_scanner) &&
           mux_source_fill(source, stream->piece_size + 1, 0, NULL) &&
           source->window.size > stream->piece_size;
}

static bool start_first_document(mux_stream *stream, mux_error *error) {
    mux_xml_stream *state = stream->state;
    mux_source *source = &stream->source;
    mux_xml_prolog_kind kind;
    for (;;) {
        if (!mux_xml_try_streaming(stream, source->window, &kind))
            return mux_fail_memory(error);
        size_t size = source->window.size;
        if (kind != MUX_XML_UNFINISHED || source->at_end)
            break;
        if (!mux_source_fill(source, size < SMALL_PROLOG ? size + 1 : 2 * size, SMALL_PROLOG,
                             error))
            return false;
    }
    state->needs_libxml2 = calls_for_libxml2(stream, kind);
    return true;
}

static bool is_one_document(mux_str bytes) {
    mux_xml_skim skim = mux_xml_skim_for(bytes);
    mux_xml_skim_more(&skim, bytes);
    return !skim.has_found;
}

static bool start(mux_stream *stream, mux_error *error) {
    const mux_read_options *options = stream->options;
    mux_xml_stream *state = stream->state;
    mux_source *source = &stream->source;
    state->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    stream->load.is_lenient = options->format == MUX_FORMAT_AUTO || stream->load.recovers;
    state->rule = mux_xml_record_rule_of(options->records, options->cutting);
    state->context.wants_places = options->wants_places;
    state->context.wants_lines = options->wants_lines || options->wants_places;
    state->context.limit = UINT64_MAX;
    state->mark = stream->mark;
    state->is_at_document = true;
    if (options->records && !check_names(stream, state->rule.names, error))
        return false;
    /* As UTF-8, it can be mended and skipped piece by piece. */
    if (stream->load.recovers && mux_xml_has_records(options) && !options->splits &&
        mux_source_fill(source, sizeof(uint32_t), 0, NULL) &&
        mux_xml_start_skim(source->window).unit > 1 && !mux_source_decode_unicode(source, error))
        return false;
    mux_source_fill(source, 1, stream->piece_size + 1, NULL);
    if (source->is_stable)
        state->whole = (mux_str){source->window.data - source->position,
                                 source->position + source->window.size};
    bool is_large = source->window.size > stream->piece_size * (source->is_stable ? SMALL_FILE : 1);
    state->known.loads_whole = !mux_xml_has_records(options);
    if (!state->known.loads_whole && (options->records || options->splits || is_large) &&
        !start_first_document(stream, error))
        return false;
    if (options->splits && !options->records && !state->known.document && !state->needs_libxml2 &&
        is_one_document(source->window))
        return mux_refuse_to_split(stream, false, error);
    mux_xml_learn_opener(&state->known, source->window);
    mux_xml_publish(state);
    return true;
}

static void end(mux_stream *stream) {
    mux_xml_stream *state = stream->state;
    mux_xml_share_prolog(&state->known.document, NULL);
    mux_xml_share_prolog(&state->published.document, NULL);
    mux_xml_context_free(&state->context);
    mux_buffer_free(&state->waiting);
    mux_buffer_free(&state->held);
    mux_buffer_free(&state->opening);
    free(state->unclosed.items);
    mux_buffer_free(&state->guess);
    pthread_mutex_destroy(&state->lock);
}

void mux_xml_publish(mux_xml_stream *state) {
    mux_str tags = mux_xml_guessed_tags(&state->context);
    state->known.open_size = state->context.tags.size;
    pthread_mutex_lock(&state->lock);
    mux_buffer_clear(&state->guess);
    mux_buffer_append(&state->guess, tags.data, tags.size);
    mux_xml_share_prolog(&state->published.document, state->known.document);
    state->published = state->known;
    pthread_mutex_unlock(&state->lock);
}

mux_xml_fragment *mux_xml_start_fragment_of(const mux_stream *stream, mux_storage *storage,
                                            mux_xml_shared_prolog *document) {
    const mux_xml_stream *state = stream->state;
    return mux_xml_fragment_start(storage, &stream->load, document, state->rule);
}

bool mux_xml_scan_bytes(const mux_stream *stream, mux_xml_fragment *fragment, mux_str bytes,
                        bool is_guessed, bool starts_document, mux_error *error) {
    mux_source_copy(&stream->source, bytes, &fragment->text);
    mux_xml_transcode(&fragment->prolog->charset, &fragment->text, fragment->body_start);
    if (!mux_xml_fragment_scan(fragment, is_guessed, starts_document, error))
        return false;
    fragment->extent = MUX_FIRST_POSITION;
    if (mux_xml_counts_lines(stream))
        mux_position_advance(&fragment->extent,
                             (mux_str){mux_buffer_str(&fragment->text).data + fragment->body_start,
                                       fragment->stop - fragment->body_start});
    return true;
}

/* Positions count from the start of the piece, until `confirm` knows where that is. */
static void guess_series(const mux_stream *stream, mux_piece *piece, mux_xml_fragment *fragment) {
    mux_source_copy(&stream->source, piece->bytes, &fragment->text);
    fragment->series = (mux_xml_series){.bytes = mux_buffer_str(&fragment->text),
                                        .ends_input = piece->is_last,
                                        .precedes_document = !piece->is_last,
                                        .enough = SIZE_MAX,
                                        .start = MUX_FIRST_POSITION,
                                        .wants_extent = mux_xml_counts_lines(stream),
                                        .notices = &piece->storage->notices};
    fragment->is_series = !fragment->text.failed;
    if (fragment->is_series)
        mux_xml_scan_series(&fragment->series, &stream->load, piece->storage);
}

static void load(const mux_stream *stream, mux_piece *piece, mux_storage *storage) {
    mux_xml_stream *state = stream->state;
    if (piece->hints & MUX_XML_IS_READ)
        return;
    pthread_mutex_lock(&state->lock);
    mux_xml_fragment *fragment =
        mux_xml_start_fragment_of(stream, storage, state->published.document);
    if (fragment && !(piece->hints & MUX_XML_STARTS_DOCUMENT))
        mux_xml_set_context_tags(fragment, mux_buffer_str(&state->guess));
    pthread_mutex_unlock(&state->lock);
    bool ends_document = piece->is_last || (piece->hints & MUX_XML_PRECEDES_DOCUMENT);
    if (!fragment)
        mux_fail_memory(&piece->failure);
    else if (!(piece->hints & MUX_XML_STARTS_DOCUMENT) && !ends_document && fragment->document)
        mux_xml_scan_bytes(stream, fragment, piece->bytes, true, false, &piece->failure);
    else if ((piece->hints & MUX_XML_STARTS_DOCUMENT) && ends_document && piece->offset &&
             piece->bytes.size <= 2 * stream->piece_size * MUX_XML_SERIES_PIECES)
        guess_series(stream, piece, fragment);
}

static bool series_holds(const mux_stream *stream, const mux_xml_series *series) {
    const mux_xml_stream *state = stream->state;
    return !state->known.document && series->used && state->offset >= state->first &&
           state->offset + series->used <= stream->limit && !series->failure.code;
}

/* Accepts what `load` has scanned, if its guess was right. False if the piece needs no more
 * steps. */
static bool use_guess(mux_xml_steps *steps) {
    mux_xml_stream *state = steps->stream->state;
    mux_storage *storage = steps->piece->storage;
    mux_xml_fragment *fragment = storage->xml_records.data;
    bool is_next = !state->waiting.size && state->activity == MUX_XML_READING;
    if (is_next && fragment->is_series && series_holds(steps->stream, &fragment->series)) {
        if (state->has_warned && !steps->stream->load.recovers)
            mux_buffer_clear(&storage->notices);
        if (storage->notices.size || mux_xml_counts_lines(steps->stream)) {
            mux_position start = mux_xml_position(steps);
            mux_shift_notices(&storage->notices, start);
            fragment->scanner->source.lines_before = start.line - 1;
        }
        return mux_xml_take_series(steps, fragment);
    }
    mux_buffer_clear(&storage->notices);
    if (is_next && fragment->document == state->known.document &&
        mux_xml_guess_holds(&state->context, fragment))
        return mux_xml_take_fragment(steps, fragment);
    return true;
}

static void confirm(mux_stream *stream, mux_piece *piece, mux_storage *storage) {
    mux_xml_stream *state = stream->state;
    mux_buffer *waiting = &state->waiting;
    if (piece->failure.code || (piece->hints & MUX_XML_IS_READ) || state->known.is_done)
        return;
    mux_xml_steps steps = {stream, piece, piece->bytes, .ends_input = piece->is_last,
                           .precedes_document = piece->hints & MUX_XML_PRECEDES_DOCUMENT};
    bool goes_on = use_guess(&steps);
    if (waiting->size) {
        mux_source_copy(&stream->source, piece->bytes, waiting);
        if (waiting->size < state->next_try && !piece->is_last && !waiting->failed)
            return;
        mux_buffer spare = piece->notes; /* a tree may point into them, so the piece keeps them */
        piece->notes = *waiting;
        *waiting = spare;
        mux_buffer_clear(waiting);
        steps.bytes = mux_buffer_str(&piece->notes);
    }
    while (goes_on && !piece->notes.failed)
        goes_on = mux_xml_step(&steps);
    mux_xml_step_past_large_record(&steps);
    if (!piece->failure.code && !state->known.is_done)
        mux_source_copy(&stream->source, steps.bytes, waiting);
    if (waiting->size && !state->known.document && steps.precedes_document)
        *state->known.opener = '\0'; /* that tag also starts inner elements: a bad place to cut */
    size_t held = waiting->size + state->context.record.size + state->held.size;
    if (!piece->failure.code)
        mux_budget_hold(storage->builder.budget, MUX_MEMORY_INPUT, held, &piece->failure);
    /* Waiting for twice the bytes keeps the retries on one long item linear. */
    size_t patience = stream->piece_size > SMALL_WAIT ? stream->piece_size : SMALL_WAIT;
    state->next_try = waiting->size > patience ? 2 * waiting->size : 0;
    if (waiting->failed || piece->notes.failed)
        mux_fail_memory(&piece->failure);
    mux_xml_publish(state);
}

bool mux_xml_make_tree(const mux_stream *stream, mux_piece *piece) {
    const mux_read_options *options = stream->options;
    mux_xml_fragment *fragment = piece->storage->xml_records.data;
    bool shares_ancestors = options->shares_ancestors || !options->records;
    if (fragment->is_series && !options->records)
        piece->has_tree = mux_xml_keep_documents(fragment, piece);
    else if (fragment->is_series &&
             !mux_xml_join_series(fragment, options->wants_places, &piece->failure))
        piece->has_tree = false;
    else
        piece->has_tree = mux_xml_build_forest(fragment, shares_ancestors, piece);
    return piece->has_tree;
}

/* A piece without records still has a batch, which tells of the progress. */
static void finish(const mux_stream *stream, mux_piece *piece, mux_storage *storage) {
    if (!piece->has_tree && !piece->failure.code) {
        const char *loader = storage->loader;
        piece->has_tree =
            mux_xml_start_fragment_of(stream, storage, NULL) || mux_fail_memory(&piece->failure);
        storage->loader = (piece->hints & MUX_XML_IS_READ) && loader ? loader : "scanner";
    }
    if (piece->has_tree)
        mux_xml_make_tree(stream, piece);
}

const mux_piece_reader mux_xml_piece_reader = {.name = "xml",
                                               .state_size = sizeof(mux_xml_stream),
                                               .counts_own_lines = true,
                                               .start = start,
                                               .end = end,
                                               .cut = mux_xml_cut,
                                               .load = load,
                                               .confirm = confirm,
                                               .finish = finish,
                                               .seek = mux_xml_seek,
                                               .lacks_records = mux_xml_lacks_records,
                                               .save = mux_xml_save,
                                               .restore = mux_xml_restore};
