/* The steps between documents: loading whole ones, and deciding which to stream. */
#include "runtime/xml/records/records.h"
#include "runtime/xml/text/markup.h"

enum {
    LARGE_SHARE = 32, /* a record is large if it is at least 1/32 of its file */
    LARGEST_RECORD = 1 << 30
};

/* If the root itself would be the record, loading the document whole is faster. */
static bool has_closed_root(const mux_stream *stream, mux_str bytes, const mux_xml_prolog *prolog) {
    const mux_guide *guide = stream->options->cutting;
    if (stream->options->records || prolog->root >= bytes.size)
        return false;
    mux_str name = mux_xml_name_before(bytes.data + prolog->root + 1, bytes.data + bytes.size);
    return guide->states[mux_guide_next(guide, MUX_GUIDE_DOCUMENT, mux_guide_class(guide, name))]
        .is_closed;
}

bool mux_xml_try_streaming(mux_stream *stream, mux_str bytes, mux_xml_prolog_kind *kind) {
    mux_xml_stream *state = stream->state;
    mux_xml_shared_prolog *document = NULL, *fresh = calloc(1, sizeof *fresh);
    if (!fresh)
        return false;
    mux_xml_share_prolog(&document, fresh);
    *kind = mux_xml_read_prolog(bytes, &stream->load, &fresh->prolog);
    bool streams = *kind == MUX_XML_PLAIN && !has_closed_root(stream, bytes, &fresh->prolog) &&
                   (!stream->load.without_scanner || mux_xml_skips_records(stream));
    state->known.loads_whole = !streams && *kind != MUX_XML_UNFINISHED;
    if (streams) {
        mux_xml_share_prolog(&state->known.document, fresh);
        state->document_start = state->offset;
        state->mark.position.is_single_byte = fresh->prolog.charset.is_single_byte;
    }
    mux_xml_share_prolog(&document, NULL);
    return true;
}

void mux_xml_end_document(mux_xml_stream *state) {
    mux_xml_context_restart(&state->context);
    mux_xml_share_prolog(&state->known.document, NULL);
    state->known.is_series = true;
    state->mark.position.is_single_byte = false;
}

bool mux_xml_take_series(mux_xml_steps *steps, mux_xml_fragment *fragment) {
    mux_xml_stream *state = steps->stream->state;
    const mux_xml_series *series = &fragment->series;
    fragment->is_series = true;
    fragment->scanner = steps->piece->storage->xml.data;
    steps->piece->has_tree = state->offset >= state->first && !steps->only_seeks;
    if (steps->only_seeks && mux_xml_classify_labels(fragment, &steps->piece->failure))
        state->has_met_record |= mux_xml_has_record_name(fragment);
    state->has_warned |= steps->piece->storage->notices.size > 0;
    state->known.is_series = true;
    state->known.loads_whole = !mux_xml_has_records(steps->stream->options);
    mux_xml_learn_opener(&state->known, (mux_str){series->bytes.data + series->last_start,
                                                  series->bytes.size - series->last_start});
    mux_xml_advance_by(steps, series->used, series->has_extent ? &series->extent : NULL);
    return steps->bytes.size > 0;
}

static void load_series(mux_xml_steps *steps, mux_xml_fragment *fragment, uint64_t most,
                        uint64_t enough) {
    mux_xml_stream *state = steps->stream->state;
    mux_storage *storage = steps->piece->storage;
    bool has_all = most >= steps->bytes.size;
    fragment->series =
        (mux_xml_series){.bytes = mux_xml_first_part(steps->bytes, most),
                         .ends_input = has_all && steps->ends_input,
                         .precedes_document = has_all && steps->precedes_document,
                         .enough = enough,
                         .start = mux_xml_position(steps),
                         .wants_extent = mux_xml_counts_lines(steps->stream),
                         .notices = state->offset >= state->first ? &storage->notices : NULL};
    mux_xml_scan_series(&fragment->series, &steps->stream->load, storage);
}

/* Documents are loaded whole, unless they have records and are large or cross a split's bound. With
 * named records, an incomplete or broken document is streamed too, to save its good records. */
bool mux_xml_step_between_documents(mux_xml_steps *steps) {
    mux_stream *stream = steps->stream;
    mux_xml_stream *state = steps->stream->state;
    state->known.is_done = state->offset >= stream->limit;
    if (state->known.is_done || (!steps->bytes.size && (state->offset || !steps->ends_input)))
        return false;
    mux_xml_fragment *fragment = mux_xml_next_fragment(steps);
    if (!fragment)
        return false;
    const mux_xml_series *series = &fragment->series;
    uint64_t bound = mux_xml_distance_to_bound(steps),
             most = stream->piece_size * MUX_XML_SERIES_PIECES;
    bool has_records = mux_xml_has_records(stream->options);
    most = !has_records || state->known.loads_whole ? UINT64_MAX : most < bound ? most : bound;
    if (state->unclosed.count)
        most = 0; /* a search for the document's end would run on to the same fault */
    uint64_t enough = stream->piece_size < bound ? stream->piece_size : bound;
    load_series(steps, fragment, most, state->known.loads_whole && has_records ? 1 : enough);
    if (series->used)
        return mux_xml_take_series(steps, fragment);
    bool is_clipped = most < steps->bytes.size;
    bool wants_stream = is_clipped || stream->options->records ||
                        (!series->failure.code && steps->bytes.size >= stream->piece_size);
    mux_xml_prolog_kind kind;
    if (has_records && wants_stream && !mux_xml_try_streaming(stream, steps->bytes, &kind))
        return mux_fail_memory(&steps->piece->failure);
    if (state->known.document)
        return true;
    if (is_clipped)
        load_series(steps, fragment, UINT64_MAX, 1);
    if (series->used)
        return mux_xml_take_series(steps, fragment);
    if (series->failure.code == MUX_ERROR_DOCUMENT && mux_xml_skips_records(stream) &&
        series->failed_size)
        return mux_xml_skip_document(steps, series);
    if (series->failure.code)
        steps->piece->failure = series->failure;
    return false;
}

void mux_xml_step_past_large_record(mux_xml_steps *steps) {
    const mux_stream *stream = steps->stream;
    mux_xml_stream *state = steps->stream->state;
    const mux_xml_context *context = &state->context;
    size_t size = context->record.size;
    if (size < stream->piece_size * MUX_XML_SERIES_PIECES || !stream->source.is_stable ||
        (size < state->whole.size / LARGE_SHARE && size < LARGEST_RECORD) ||
        stream->options->records || stream->options->splits || stream->load.recovers ||
        steps->piece->failure.code)
        return;
    size_t record = context->open.items[context->record_level - 1].offset - state->document_start;
    mux_xml_fragment *fragment = mux_xml_next_fragment(steps);
    if (!fragment)
        return;
    state->offset = state->document_start;
    state->mark = (mux_bookmark){0, MUX_FIRST_POSITION};
    mux_xml_end_document(state);
    *steps = (mux_xml_steps){steps->stream,
                             steps->piece,
                             {state->whole.data + state->offset, state->whole.size - state->offset},
                             .ends_input = true};
    load_series(steps, fragment, UINT64_MAX, 1);
    steps->piece->failure = fragment->series.failure;
    if (fragment->series.used) {
        fragment->wanted_from =
            mux_xml_transcoded_offset(&fragment->prolog->charset, fragment->series.text, record);
        for (bool goes_on = mux_xml_take_series(steps, fragment); goes_on;)
            goes_on = mux_xml_step(steps);
    }
    state->known.is_done = true;
}
