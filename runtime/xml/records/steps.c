/* Reads a stream in order, with no guesses. Within a streamed document, each step scans one
 * fragment exactly. */
#include <stdio.h>

#include "runtime/xml/records/records.h"
#include "runtime/xml/text/markup.h"

enum {
    LOOKAHEAD = 512 /* bytes past a fault that libxml2 needs to give its usual message */
};

mux_position mux_xml_position(mux_xml_steps *steps) {
    mux_xml_stream *state = steps->stream->state;
    if (state->mark.offset < state->offset) {
        mux_piece here = {.bytes = {state->whole.data + state->offset, 0},
                          .offset = state->offset,
                          .mark = state->mark};
        mux_piece_position(steps->stream, &here);
        state->mark = here.mark;
    }
    return state->mark.position;
}

void mux_xml_advance_by(mux_xml_steps *steps, size_t size, const mux_position *extent) {
    mux_xml_stream *state = steps->stream->state;
    if (extent)
        state->mark = (mux_bookmark){state->offset + size,
                                     mux_xml_position_after(mux_xml_position(steps), *extent)};
    state->offset += size;
    steps->bytes = (mux_str){steps->bytes.data + size, steps->bytes.size - size};
}

void mux_xml_advance(mux_xml_steps *steps, size_t size) {
    mux_position extent = MUX_FIRST_POSITION;
    bool counts = mux_xml_counts_lines(steps->stream);
    if (counts) {
        mux_position start = mux_xml_position(steps);
        extent.is_single_byte = start.is_single_byte;
        extent.after_return = start.after_return;
        mux_position_advance(&extent, mux_xml_first_part(steps->bytes, size));
    }
    mux_xml_advance_by(steps, size, counts ? &extent : NULL);
}

mux_xml_fragment *mux_xml_next_fragment(mux_xml_steps *steps) {
    mux_piece *piece = steps->piece;
    mux_xml_stream *state = steps->stream->state;
    if (piece->has_tree && (!mux_xml_make_tree(steps->stream, piece) || !mux_piece_flush(piece))) {
        state->known.is_done = true;
        return NULL;
    }
    piece->map.records.count = piece->map.places.count = 0;
    mux_xml_fragment *fragment =
        mux_xml_start_fragment_of(steps->stream, piece->storage, state->known.document);
    if (!fragment)
        mux_fail_memory(&piece->failure);
    return fragment;
}

/* Finds where in the input the fragment's newly opened elements stand. It works backwards, since
 * most of them are near the fragment's end. */
static void locate_open_tags(mux_xml_steps *steps, const mux_xml_fragment *fragment) {
    mux_xml_stream *state = steps->stream->state;
    mux_xml_context *context = &state->context;
    bool counts = mux_xml_counts_lines(steps->stream);
    uint64_t line = counts ? mux_xml_position(steps).line + fragment->extent.line - 1 : 0;
    size_t end = fragment->stop, stored = mux_xml_untranscoded_offset(fragment, end);
    for (size_t depth = context->open.count; depth-- > context->kept;) {
        mux_xml_open_tag *tag = &context->open.items[depth];
        mux_str since = {fragment->text.data + tag->offset, end - tag->offset};
        end = tag->offset;
        stored -= mux_xml_stored_size(&fragment->prolog->charset, since);
        tag->line = line -= counts ? mux_xml_count_lines(since) : 0;
        tag->offset = state->offset + mux_xml_unmended_offset(&fragment->mender, stored);
    }
}

/* Adds the notices that lie in the split, each once: after a broken record, bytes are read
 * again. */
static void give_notices(mux_xml_steps *steps, const mux_xml_fragment *fragment, size_t size) {
    mux_xml_stream *state = steps->stream->state;
    mux_buffer *notices = &steps->piece->storage->notices;
    uint64_t from = state->first > state->repaired ? state->first : state->repaired;
    uint64_t room = steps->stream->limit > state->offset ? steps->stream->limit - state->offset : 0;
    mux_range range = {from > state->offset ? from - state->offset : 0, size < room ? size : room};
    if (range.first >= range.end || steps->only_seeks)
        return;
    state->repaired = state->offset + range.end;
    if (fragment->mender.edits.count)
        mux_xml_note_repairs(&fragment->mender, steps->bytes, range, mux_xml_position(steps),
                             notices);
    mux_str prefix = fragment->scanner->names.undeclared;
    if (!prefix.data || state->has_warned || fragment->undeclared >= fragment->stop)
        return;
    prefix.data = fragment->text.data + fragment->undeclared;
    mux_position where = mux_xml_position(steps);
    mux_position_advance(
        &where,
        mux_xml_first_part(steps->bytes, mux_xml_stored_offset(fragment, fragment->undeclared)));
    mux_xml_warn_of_prefix(prefix, where, notices);
    state->has_warned = true;
}

/* Keeps the bytes of an open record, in which reading will go on if it turns out to be broken. */
static bool hold_open_record(mux_xml_steps *steps, size_t size) {
    mux_xml_stream *state = steps->stream->state;
    size_t level = state->context.record_level;
    if (!level || level > state->context.kept) {
        state->held.size = 0;
        state->held_position = mux_xml_position(steps);
    }
    if (level)
        mux_source_copy(&steps->stream->source, mux_xml_first_part(steps->bytes, size),
                        &state->held);
    return !state->held.failed || mux_fail_memory(&steps->piece->failure);
}

/* Tells the cut what the guide's records are called, so that it can cut after one. */
static void learn_end_tag(mux_xml_stream *state) {
    const mux_xml_context *context = &state->context;
    if (state->rule.names.data || !context->record_level)
        return;
    mux_str name = mux_xml_open_name(context, context->record_level - 1);
    (void)snprintf(state->known.end_tag, sizeof state->known.end_tag, "</%.*s>", MUX_STR_ARG(name));
}

/* `size` is how many bytes of the input the scan has accepted. */
static bool join(mux_xml_steps *steps, mux_xml_fragment *fragment, size_t size) {
    mux_stream *stream = steps->stream;
    mux_xml_stream *state = steps->stream->state;
    mux_xml_context *context = &state->context;
    mux_piece *piece = steps->piece;
    context->first = steps->only_seeks ? UINT64_MAX : state->first;
    context->limit = stream->limit;
    fragment->offset = state->offset;
    if (context->wants_lines &&
        !MUX_PUSH(fragment->scanner->source.marks,
                  (mux_xml_line_mark){fragment->body_start, mux_xml_position(steps).line}))
        return mux_fail_memory(&piece->failure);
    if (!mux_xml_join(context, fragment, piece))
        return false;
    piece->storage->loader = "scanner";
    piece->has_tree = !steps->only_seeks;
    if (steps->only_seeks && !state->has_met_record)
        state->has_met_record = mux_xml_has_record_name(fragment);
    if (mux_xml_skips_records(stream))
        mux_xml_find_record_depth(fragment, &state->record_depth);
    /* A record that turns out to be broken may have swallowed some of this split's. */
    state->known.is_done =
        context->is_done && !(mux_xml_skips_records(stream) && context->record_level);
    locate_open_tags(steps, fragment);
    learn_end_tag(state);
    if (mux_xml_skips_records(stream) && !hold_open_record(steps, size))
        return false;
    give_notices(steps, fragment, size);
    return true;
}

static void move_past(mux_xml_steps *steps, const mux_xml_fragment *fragment, size_t size) {
    if (fragment->mender.edits.count || !mux_xml_counts_lines(steps->stream))
        mux_xml_advance(steps, size);
    else
        mux_xml_advance_by(steps, size, &fragment->extent);
}

bool mux_xml_take_fragment(mux_xml_steps *steps, mux_xml_fragment *fragment) {
    size_t size = mux_xml_stored_offset(fragment, fragment->stop);
    if (join(steps, fragment, size))
        move_past(steps, fragment, size);
    return false;
}

/* Makes the scan end where the next document starts, if it has met one. */
static bool stop_at_next_document(const mux_xml_steps *steps, mux_xml_fragment *fragment) {
    size_t stop = fragment->past_document;
    if (stop == SIZE_MAX || !steps->stream->load.is_lenient)
        return false;
    size_t size = mux_xml_stored_offset(fragment, stop);
    mux_str rest = {steps->bytes.data + size, steps->bytes.size - size};
    if (rest.size ? !mux_xml_starts_document(rest) : !steps->precedes_document)
        return false;
    fragment->verdict = MUX_XML_SCANNED;
    fragment->stop = stop;
    fragment->extent = MUX_FIRST_POSITION;
    mux_position_advance(&fragment->extent, (mux_str){fragment->text.data + fragment->body_start,
                                                      stop - fragment->body_start});
    return true;
}

static bool scan_exactly(mux_xml_steps *steps, mux_xml_fragment *fragment, mux_str bytes) {
    mux_xml_stream *state = steps->stream->state;
    mux_xml_set_context_tags(fragment, mux_xml_exact_tags(&state->context));
    return mux_xml_scan_bytes(steps->stream, fragment, bytes, false,
                              state->offset == state->document_start, &steps->piece->failure);
}

/* Whether more bytes could turn the fault into a new document, or change its message. */
static bool is_too_soon_to_judge(const mux_xml_steps *steps, const mux_xml_fragment *fragment,
                                 mux_str scanned) {
    const mux_stream *stream = steps->stream;
    size_t ahead = scanned.size - mux_xml_stored_offset(fragment, fragment->stop);
    if (!stream->options->records)
        return ahead < LOOKAHEAD;
    return stream->load.is_lenient && fragment->past_document != SIZE_MAX &&
           ahead < MUX_XML_LONGEST_OPENER;
}

static size_t step_size(const mux_xml_steps *steps) {
    const mux_xml_stream *state = steps->stream->state;
    uint64_t most =
        steps->most
            ? steps->most
            : 2 * mux_aimed_piece_size(steps->stream, state->context.tags.size) + sizeof(uint32_t);
    if (state->offset == state->document_start)
        most += mux_xml_prolog_size(&state->known.document->prolog);
    if (state->unclosed.count &&
        state->unclosed.items[state->unclosed.count - 1] - state->offset <= most)
        return state->unclosed.items[state->unclosed.count - 1] - state->offset;
    if (steps->only_seeks && most > mux_xml_distance_to_bound(steps))
        most = mux_xml_distance_to_bound(steps);
    return most < steps->bytes.size ? mux_xml_safe_size(mux_xml_first_part(steps->bytes, most))
                                    : steps->bytes.size;
}

/* After a step that has read `size` of the bytes that it scanned. */
static bool should_go_on(mux_xml_steps *steps, size_t scanned, size_t size) {
    mux_xml_stream *state = steps->stream->state;
    size_t unread = scanned - size;
    if (state->unclosed.count && unread &&
        state->unclosed.items[state->unclosed.count - 1] == state->offset + unread) {
        state->unclosed.count--; /* that tag was inside other markup, so it is no record */
        return true;
    }
    bool reaches_bound =
        steps->only_seeks && state->offset + unread + sizeof(uint32_t) >= state->first;
    if (steps->most || unread > size)
        steps->most = 2 * scanned + sizeof(uint32_t);
    return unread < steps->bytes.size && !reaches_bound;
}

/* Scans the next bytes, mends and rescans them if that may help, and joins the fragment. */
static bool step_within_document(mux_xml_steps *steps) {
    mux_xml_stream *state = steps->stream->state;
    const mux_xml_context *context = &state->context;
    mux_str bytes = mux_xml_first_part(steps->bytes, step_size(steps));
    bool starts = state->offset == state->document_start;
    bool is_final = steps->ends_input && bytes.size == steps->bytes.size;
    if (starts && bytes.size < mux_xml_prolog_size(&state->known.document->prolog))
        return false; /* only a seek stops so early */
    mux_xml_fragment *fragment = mux_xml_next_fragment(steps);
    if (!fragment || !scan_exactly(steps, fragment, bytes))
        return false;
    bool ends_document = stop_at_next_document(steps, fragment);
    if (steps->stream->load.recovers && fragment->verdict != MUX_XML_SCANNED &&
        (is_final || fragment->verdict == MUX_XML_REFUSED)) {
        fragment->mender.prolog = fragment->prolog;
        fragment->is_mended = true;
        mux_xml_mend(&fragment->mender, bytes, starts, is_final);
        if (fragment->mender.text.failed)
            return mux_fail_memory(&steps->piece->failure);
        if (!scan_exactly(steps, fragment, mux_buffer_str(&fragment->mender.text)))
            return false;
        ends_document = stop_at_next_document(steps, fragment);
    }
    bool is_refused = fragment->verdict == MUX_XML_REFUSED;
    if (is_refused && !is_final && !steps->only_seeks &&
        is_too_soon_to_judge(steps, fragment, bytes))
        return should_go_on(steps, bytes.size, 0);
    if (starts && !fragment->scanner->has_root && !is_refused && !is_final)
        return should_go_on(steps, bytes.size, 0);
    size_t size = mux_xml_stored_offset(fragment, fragment->stop);
    if (!join(steps, fragment, size))
        return false;
    bool is_whole =
        fragment->verdict == MUX_XML_SCANNED && context->has_root && !context->open.count;
    if (!state->known.is_done && (is_refused || (is_final && !is_whole)))
        return mux_xml_handle_fault(steps, fragment);
    steps->piece->part.is_last = ends_document || is_final;
    move_past(steps, fragment, size);
    if (!ends_document)
        return should_go_on(steps, bytes.size, size);
    mux_xml_end_document(state);
    mux_xml_learn_opener(&state->known, steps->bytes);
    steps->most = 0;
    return true;
}

bool mux_xml_step(mux_xml_steps *steps) {
    mux_xml_stream *state = steps->stream->state;
    if (state->known.is_done || (steps->only_seeks && state->offset >= state->first))
        return false;
    if (state->activity != MUX_XML_READING)
        return mux_xml_skip_more(steps);
    if (!state->known.document)
        return mux_xml_step_between_documents(steps);
    if (state->unclosed.count && state->unclosed.items[state->unclosed.count - 1] <= state->offset)
        return mux_xml_skip_unclosed(steps);
    return step_within_document(steps);
}
