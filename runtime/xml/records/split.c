/* Finds where a split of XML starts, and saves that state in a token. A seek stops at the split's
 * first byte, or before the markup around that byte, or after a document that is loaded whole. */
#include <inttypes.h>
#include <zlib.h>

#include "runtime/bytes/seek.h"
#include "runtime/xml/records/records.h"

enum {
    ROOT_NAME_ROOM = 256
};

/* Fills the window well past what the next step will scan. */
static bool supply(mux_xml_steps *steps, size_t least) {
    mux_source *source = &steps->stream->source;
    size_t ahead = 2 * (MUX_XML_SERIES_PIECES * steps->stream->piece_size + steps->most) + 4096;
    if (!mux_budget_check(source->budget, &steps->piece->failure) ||
        !mux_source_fill(source, least + ahead, 0, &steps->piece->failure))
        return false;
    steps->bytes = source->window;
    steps->ends_input = source->at_end;
    if (!source->at_end)
        steps->bytes.size = mux_xml_safe_size(steps->bytes);
    return true;
}

/* In bzip2 a split cannot look back at the prolog of a later document, so its token has a copy. */
static bool note_opening(const mux_xml_steps *steps) {
    mux_xml_stream *state = steps->stream->state;
    if (state->whole.data || !state->known.document || state->offset != state->document_start)
        return true;
    size_t size = mux_xml_prolog_size(&state->known.document->prolog) + ROOT_NAME_ROOM;
    state->opening.size = 0;
    mux_buffer_append(&state->opening, steps->bytes.data,
                      size < steps->bytes.size ? size : steps->bytes.size);
    return !state->opening.failed || mux_fail_memory(&steps->piece->failure);
}

static bool read_up_to(mux_stream *stream, uint64_t offset, bool stops_at_record,
                       mux_error *error) {
    mux_xml_stream *state = stream->state;
    mux_source *source = &stream->source;
    mux_storage storage = {0};
    mux_piece piece = {.storage = &storage};
    mux_xml_steps steps = {stream, &piece, .only_seeks = true};
    state->first = offset;
    for (size_t least = 0; !(stops_at_record && state->has_met_record) && supply(&steps, least);) {
        bool has_all = source->at_end || source->position + steps.bytes.size > offset;
        bool goes_on = mux_xml_step(&steps);
        mux_source_consume(source, state->offset - source->position);
        mux_source_release(source, source->position);
        mux_storage_trim(&storage);
        if (piece.failure.code || !note_opening(&steps) ||
            (!goes_on && (has_all || state->known.is_done)))
            break;
        least = goes_on ? 0 : 2 * source->window.size;
    }
    bool ok = !piece.failure.code || mux_pass_on(&piece.failure, error);
    mux_piece_free(&piece);
    mux_storage_free(&storage);
    return ok;
}

/* libxml2 cannot start in the middle, and what recovery skips may depend on bytes far ahead. In
 * both cases a split reads from the start. */
bool mux_xml_seek(mux_stream *stream, uint64_t offset, mux_error *error) {
    mux_xml_stream *state = stream->state;
    /* A plan is made without a split, and must serve any output. */
    state->context.wants_places = stream->options->wants_places || !stream->options->split;
    state->context.wants_lines |= state->context.wants_places;
    state->first = offset;
    if (!state->needs_libxml2 && !stream->load.recovers &&
        !read_up_to(stream, offset, false, error))
        return false;
    stream->mark = state->mark;
    state->is_at_document = !state->known.document;
    mux_xml_publish(state);
    return true;
}

/* A fault on the way is left for its split to report. */
bool mux_xml_lacks_records(mux_stream *stream) {
    mux_xml_stream *state = stream->state;
    if (state->has_met_record || !stream->options->records)
        return false;
    if (state->needs_libxml2) {
        mux_storage storage = {0};
        mux_piece piece = {.storage = &storage};
        mux_xml_read_rewritten(stream, &piece, true);
        mux_storage_free(&storage);
        if (piece.failure.code || state->has_met_record)
            return false;
    }
    return read_up_to(stream, mux_source_size(&stream->source), true, NULL) &&
           !state->has_met_record;
}

/* A checksum of the guide, since a token's counts depend on which elements are records. */
static uint64_t check_of_guide(const mux_guide *guide) {
    uLong check = 0;
    for (size_t i = 0; guide && i < guide->name_count; i++)
        check = crc32_z(check + 1, (const Bytef *)guide->names[i].data, guide->names[i].size);
    for (size_t i = 0; guide && i < guide->state_count; i++)
        check = crc32_z(check, &(Bytef){guide->states[i].is_closed}, 1);
    if (guide && guide->next_count)
        check = crc32_z(check, (const Bytef *)guide->next, guide->next_count * sizeof *guide->next);
    return check;
}

/* state    = [ "g" guide-check " " ] ( "b" first " " | [ document ] within )
 * document = "d" document-start " " [ "o" opening-size " " opening ]
 * within   = first " " tags-size " " context-tags census
 *
 * "b" is between two documents. */
void mux_xml_save(const mux_stream *stream, mux_buffer *out) {
    const mux_xml_stream *state = stream->state;
    if (!stream->options->records)
        mux_buffer_printf(out, "g%" PRIu64 " ", check_of_guide(stream->options->cutting));
    if (!state->known.document && state->offset) {
        mux_buffer_printf(out, "b%" PRIu64 " ", state->first);
        return;
    }
    if (state->document_start)
        mux_buffer_printf(out, "d%" PRIu64 " ", state->document_start);
    if (state->document_start && !state->whole.data) {
        mux_buffer_printf(out, "o%zu ", state->opening.size);
        mux_buffer_append(out, state->opening.data, state->opening.size);
    }
    mux_str tags = mux_xml_exact_tags(&state->context);
    mux_buffer_printf(out, "%" PRIu64 " %zu ", state->first, tags.size);
    mux_buffer_append(out, tags.data, tags.size);
    mux_xml_census_save(&state->context.census, out);
}

static bool take_tagged_number(const char **saved, char tag, uint64_t *number) {
    if (**saved != tag)
        return false;
    ++*saved;
    return mux_xml_take_number(saved, number);
}

/* Rebuilds the open elements by scanning the token's context tags as if they were input. */
static bool restore_context(mux_stream *stream, mux_storage *storage, const char *saved) {
    mux_xml_stream *state = stream->state;
    mux_xml_context *context = &state->context;
    uint64_t size;
    if (!mux_xml_take_number(&saved, &state->first) || !mux_xml_take_number(&saved, &size) ||
        size > strlen(saved))
        return false;
    if (!stream->source.position)
        return true;
    mux_xml_fragment *fragment = mux_xml_start_fragment_of(stream, storage, state->known.document);
    if (!fragment || !state->known.document) /* perhaps planned without --load-dtd */
        return false;
    fragment->is_mended = true;
    mux_buffer_append(&fragment->text, saved, size);
    context->first = UINT64_MAX;
    context->wants_places = false;
    bool is_sound = mux_xml_fragment_scan(fragment, false, false, NULL) &&
                    fragment->verdict == MUX_XML_SCANNED &&
                    mux_xml_join(context, fragment, &(mux_piece){0});
    context->wants_places = stream->options->wants_places;
    return is_sound && mux_xml_census_restore(&context->census, saved + size) &&
           context->census.open.count >=
               (context->record_level ? context->record_level : context->open.count);
}

static bool restore_document(mux_stream *stream, const char **saved) {
    const mux_xml_stream *state = stream->state;
    uint64_t size = mux_source_size(&stream->source) - state->offset;
    if (state->offset > stream->source.position ||
        (!state->whole.data && (!take_tagged_number(saved, 'o', &size) || size > strlen(*saved))))
        return false;
    mux_str bytes = {state->whole.data ? state->whole.data + state->offset : *saved, size};
    *saved += state->whole.data ? 0 : size;
    mux_xml_prolog_kind kind;
    return mux_xml_try_streaming(stream, bytes, &kind);
}

static bool restore_from(mux_stream *stream, mux_storage *storage, const char *saved) {
    mux_xml_stream *state = stream->state;
    const mux_source *source = &stream->source;
    uint64_t check;
    if (!stream->options->records && (!take_tagged_number(&saved, 'g', &check) ||
                                      check != check_of_guide(stream->options->cutting)))
        return false;
    if (*saved == 'b' || *saved == 'd') {
        mux_xml_end_document(state);
        state->needs_libxml2 = false;
    }
    if (take_tagged_number(&saved, 'b', &state->first))
        return true;
    if (take_tagged_number(&saved, 'd', &state->offset) && !restore_document(stream, &saved))
        return false;
    if (state->offset == source->position)
        return mux_xml_take_number(&saved, &state->first);
    return restore_context(stream, storage, saved);
}

bool mux_xml_restore(mux_stream *stream, mux_str saved) {
    mux_xml_stream *state = stream->state;
    mux_storage storage = {0};
    mux_buffer copy = {0};
    mux_buffer_append(&copy, saved.data, saved.size);
    bool restored = mux_buffer_terminate(&copy) && restore_from(stream, &storage, copy.data);
    mux_buffer_free(&copy);
    mux_storage_free(&storage);
    /* What was open at the token belongs to another split, and cannot be read again. */
    for (size_t depth = 0; depth < state->context.open.count; depth++)
        state->context.open.items[depth].offset = stream->source.position;
    stream->mark.position.is_single_byte = state->mark.position.is_single_byte;
    state->mark = stream->mark;
    state->offset = stream->source.position;
    state->held_position = state->mark.position;
    state->is_at_document = !state->known.document;
    mux_xml_publish(state);
    return restored;
}
