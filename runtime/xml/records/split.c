/* Where a split of XML starts. A seek stops at the split's first byte, or before the markup that
 * this byte is in, and the context then wants no record that starts earlier. */
#include <inttypes.h>

#include "runtime/xml/records/records.h"

/* Scans some bytes exactly, and joins them unless they are refused. They are the start of the
 * window, or else a saved head. */
static mux_xml_fragment *skim(mux_stream *stream, mux_storage *storage, mux_str bytes,
                              mux_error *error) {
    mux_xml_stream *state = stream->state;
    mux_xml_fragment *fragment = mux_xml_start_fragment_of(stream, storage);
    if (!fragment) {
        mux_fail_memory(error);
        return NULL;
    }
    mux_str head = mux_xml_exact_head(&state->context);
    mux_buffer_append(&fragment->text, head.data, fragment->head_size = head.size);
    bool is_of_source = bytes.data == stream->source.window.data;
    if (is_of_source)
        mux_xml_copy_in(stream, bytes, &fragment->text);
    else
        mux_buffer_append(&fragment->text, bytes.data, bytes.size);
    fragment->offset = 0;
    state->context.first = UINT64_MAX;
    return mux_xml_fragment_scan(fragment, false, is_of_source && !stream->source.position,
                                 error) &&
                   (fragment->verdict == MUX_XML_REFUSED ||
                    mux_xml_join(&state->context, fragment, error))
               ? fragment
               : NULL;
}

static bool skim_up_to(mux_stream *stream, mux_storage *storage, uint64_t offset,
                       bool stops_at_record, mux_error *error) {
    mux_xml_stream *state = stream->state;
    mux_source *source = &stream->source;
    for (size_t extra = 0;;) {
        size_t step = mux_aimed_piece_size(stream, state->context.tags.size) + sizeof(uint32_t);
        size_t least = source->position ? 0 : mux_xml_prolog_size(&state->prolog);
        size_t left = offset - source->position, most = least + step + extra;
        size_t size = mux_xml_safe_size((mux_str){source->window.data, most < left ? most : left});
        if (size <= least)
            return true;
        const mux_xml_fragment *fragment =
            skim(stream, storage, (mux_str){source->window.data, size}, error);
        if (!fragment)
            return false;
        if (fragment->verdict == MUX_XML_REFUSED)
            return mux_xml_explain(fragment, mux_stream_position(stream), error);
        mux_str rest = {fragment->text.data + fragment->stop,
                        fragment->stretch_end - fragment->stop};
        size_t scanned = size - mux_xml_stored_size(&state->prolog.charset, rest);
        mux_stream_skip(stream, scanned);
        mux_source_release(source, source->position);
        state->has_met_record = state->has_met_record || mux_xml_has_record_name(fragment);
        if (most >= left || (stops_at_record && state->has_met_record))
            return true;
        extra = 2 * (size - scanned);
    }
}

bool mux_xml_seek(mux_stream *stream, uint64_t offset, mux_error *error) {
    mux_xml_stream *state = stream->state;
    mux_storage storage = {0};
    /* A plan is made without a split, and must serve any output. */
    state->context.wants_places = stream->options->wants_places || !stream->options->split;
    bool reached = state->needs_libxml2 || skim_up_to(stream, &storage, offset, false, error);
    state->context.first = offset;
    mux_storage_free(&storage);
    return reached;
}

/* A fault on the way is left for its split to report. */
bool mux_xml_lacks_records(mux_stream *stream) {
    const mux_xml_stream *state = stream->state;
    if (state->has_met_record)
        return false;
    mux_storage storage = {0};
    mux_error fault;
    uint64_t end = stream->source.position + stream->source.window.size;
    bool is_sound = state->needs_libxml2 ? mux_xml_search_rewritten(stream, &storage)
                                         : skim_up_to(stream, &storage, end, true, &fault);
    mux_storage_free(&storage);
    return is_sound && !state->has_met_record;
}

/* state = first " " head-size " " head census */
void mux_xml_save(const mux_stream *stream, mux_buffer *out) {
    const mux_xml_context *context = &((const mux_xml_stream *)stream->state)->context;
    mux_str head = mux_xml_exact_head(context);
    mux_buffer_printf(out, "%" PRIu64 " %zu ", context->first, head.size);
    mux_buffer_append(out, head.data, head.size);
    mux_xml_census_save(&context->census, out);
}

static bool restore_from(mux_stream *stream, mux_storage *storage, const char *saved) {
    mux_xml_context *context = &((mux_xml_stream *)stream->state)->context;
    uint64_t first, size;
    if (!mux_xml_take_number(&saved, &first) || !mux_xml_take_number(&saved, &size) ||
        size > strlen(saved))
        return false;
    const mux_xml_fragment *head = skim(stream, storage, (mux_str){saved, size}, NULL);
    context->first = first;
    return head && head->verdict == MUX_XML_SCANNED &&
           mux_xml_census_restore(&context->census, saved + size) &&
           context->census.open.count >=
               (context->record_level ? context->record_level : context->open.count);
}

bool mux_xml_restore(mux_stream *stream, mux_str saved) {
    if (((mux_xml_stream *)stream->state)->needs_libxml2 && stream->source.position)
        return false; /* planned without --load-dtd */
    mux_storage storage = {0};
    mux_buffer copy = {0};
    mux_buffer_append(&copy, saved.data, saved.size);
    bool restored = mux_buffer_terminate(&copy) && restore_from(stream, &storage, copy.data);
    mux_buffer_free(&copy);
    mux_storage_free(&storage);
    return restored;
}
