/* Chooses where a piece ends. Any place between characters is correct, but a good one saves
 * `confirm` from scanning the piece again. */
#include "runtime/support/lanes.h"
#include "runtime/xml/records/records.h"
#include "runtime/xml/text/markup.h"

enum {
    LOOK_BACK = 4 << 10, /* for the end of a record */
    SEARCH_STEP = 16 << 10
};

#define BOM "\xEF\xBB\xBF"

void mux_xml_learn_opener(mux_xml_findings *known, mux_str bytes) {
    const char *end = bytes.data + bytes.size, *start = bytes.data;
    if (bytes.size >= strlen(BOM) && memcmp(start, BOM, strlen(BOM)) == 0)
        start += strlen(BOM);
    start = mux_xml_skip_space(start, end);
    size_t size = 2;
    while (size < sizeof known->opener - 1 && start + size < end &&
           mux_xml_is_name_byte(start[size]))
        size++;
    size = start + size < end && *start == '<' && start[1] ? size : 0;
    memcpy(known->opener, start, size);
    known->opener[size] = '\0';
}

size_t mux_xml_safe_size(mux_str text) {
    const unsigned char *bytes = (const unsigned char *)text.data;
    size_t size = text.size;
    for (size_t back = 1; back <= 3 && back <= size; back++) {
        unsigned char lead = bytes[size - back];
        if (lead >= (back == 1 ? 0xC0 : back == 2 ? 0xE0 : 0xF0))
            return size - back;
    }
    return size - (size && bytes[size - 1] == '\r');
}

/* After a record is best, and after any other tag nearly as good. */
static size_t convenient_size(mux_str tag, mux_str bytes) {
    size_t after_tag = 0, size = bytes.size;
    for (const char *last; (last = memrchr(bytes.data, '>', size)); size--) {
        size = (size_t)(last + 1 - bytes.data);
        if (size >= tag.size && memcmp(last + 1 - tag.size, tag.data, tag.size) == 0)
            return size;
        after_tag = after_tag ? after_tag : size;
    }
    return after_tag ? after_tag : mux_xml_safe_size(bytes);
}

/* A page fault in a mapped file would stall every thread, so the cut reads copies. */
static mux_str copy_of(const mux_stream *stream, size_t from, size_t to, mux_buffer *copy) {
    mux_str bytes = {stream->source.window.data + from, to - from};
    if (!stream->source.is_stable)
        return bytes;
    copy->size = 0;
    mux_source_copy(&stream->source, bytes, copy);
    return mux_buffer_str(copy);
}

static bool opens_with(mux_str bytes, size_t at, const char *opener) {
    size_t size = strlen(opener);
    return size && bytes.size - at > size && memcmp(bytes.data + at, opener, size) == 0 &&
           !mux_xml_is_name_byte(bytes.data[at + size]);
}

/* The first "<" from `at` on that `second` or a "?" follows, or one near the end. */
static size_t next_candidate(mux_str bytes, size_t at, char second) {
    for (; at + MUX_LANES < bytes.size; at += MUX_LANES) {
        mux_lanes next = mux_lanes_at(bytes.data + at + 1);
        size_t lane = mux_first_lane((mux_lanes)((mux_lanes_at(bytes.data + at) == '<') &
                                                 ((next == (uint8_t)second) | (next == '?'))));
        if (lane < MUX_LANES)
            return at + lane;
    }
    return at;
}

/* Where a document seems to start in the window, short of `reach`: the first such place past a
 * piece's size, or else the last before it, or else 0. */
static size_t find_document(mux_stream *stream, const char *opener, size_t reach,
                            mux_buffer *copy) {
    mux_xml_stream *state = stream->state;
    const mux_source *source = &stream->source;
    size_t from = state->searched > source->position ? state->searched - source->position : 0;
    size_t size = source->window.size, end = size < reach ? size : reach, found = 0;
    if (size > 2 * stream->piece_size && from < stream->piece_size)
        from = stream->piece_size;
    for (size_t to; from < end; from = to) {
        to = end - from > SEARCH_STEP ? from + SEARCH_STEP : end;
        size_t lead = from < strlen(BOM) ? from : strlen(BOM), tail = sizeof state->known.opener;
        mux_str bytes = copy_of(stream, from - lead, size - to > tail ? to + tail : size, copy);
        for (size_t at = lead; (at = next_candidate(bytes, at, opener[1])) < lead + to - from;
             at++) {
            if (copy->failed || (!opens_with(bytes, at, opener) && !opens_with(bytes, at, "<?xml")))
                continue;
            bool has_bom = at >= strlen(BOM) && !memcmp(bytes.data + at - 3, BOM, strlen(BOM));
            size_t start = from - lead + at - (has_bom ? strlen(BOM) : 0);
            if (mux_xml_starts_document((mux_str){bytes.data + at, bytes.size - at}))
                found = start;
            if (found >= stream->piece_size)
                return found;
        }
    }
    size_t unsure = end == size ? sizeof state->known.opener : 0;
    state->searched = source->position + (end > unsure ? end - unsure : 0);
    return found;
}

/* 0 if more bytes must come first. Sets the piece's hint if a document follows. */
static size_t choose_size(mux_stream *stream, const mux_xml_findings *known, size_t aim,
                          mux_piece *piece) {
    const mux_source *source = &stream->source;
    size_t size = source->window.size;
    size_t reach = known->loads_whole ? SIZE_MAX
                   : known->is_series ? aim * MUX_XML_SERIES_PIECES
                                      : aim;
    if (source->at_end && size <= aim)
        return size;
    size_t found = stream->load.is_lenient && (known->is_series || !known->document)
                       ? find_document(stream, known->opener, reach, &piece->notes)
                       : 0;
    if (found) {
        piece->hints |= MUX_XML_PRECEDES_DOCUMENT;
        return found;
    }
    if (source->at_end && size <= reach)
        return size;
    if (size < reach && !known->document && !stream->options->records)
        return 0;
    size = size < aim ? size : aim;
    size_t from = size > LOOK_BACK ? size - LOOK_BACK : 0;
    return from +
           convenient_size(mux_str_of(known->end_tag), copy_of(stream, from, size, &piece->notes));
}

/* A file that is loaded whole is mostly one document, and searching for a second would cost an
 * extra pass. So the cut itself reads the first document; no other piece is waiting yet. */
static void load_first_document(mux_stream *stream, mux_piece *piece) {
    mux_source *source = &stream->source;
    if (!mux_source_fill_all(source, &piece->failure))
        return;
    mux_xml_steps steps = {stream, piece, source->window, .ends_input = true};
    mux_xml_step(&steps);
    mux_source_consume(source, source->window.size - steps.bytes.size);
}

void mux_xml_cut(mux_stream *stream, mux_piece *piece) {
    mux_xml_stream *state = stream->state;
    mux_source *source = &stream->source;
    pthread_mutex_lock(&state->lock);
    mux_xml_findings known = state->published;
    pthread_mutex_unlock(&state->lock);
    /* `confirm` has read the rest, or it is not wanted. */
    if (known.is_done && !stream->options->splits)
        mux_source_consume(source, source->window.size);
    piece->is_last = known.is_done;
    if (piece->is_last)
        return;
    bool starts_whole_file = !source->position && source->is_stable && !known.document &&
                             source->window.size > stream->piece_size && !stream->options->splits &&
                             state->is_at_document;
    if (state->needs_libxml2 || starts_whole_file) {
        if (state->needs_libxml2)
            mux_xml_read_rewritten(stream, piece, false);
        else
            load_first_document(stream, piece);
        piece->hints = MUX_XML_IS_READ;
        piece->is_last = state->known.is_done || (source->at_end && !source->window.size);
        state->is_at_document = source->position && !state->known.document;
        mux_xml_publish(state);
        return;
    }
    size_t aim = mux_aimed_piece_size(stream, known.open_size) + sizeof(uint32_t), size = 0;
    /* A failure is ignored here: it comes again once the bytes before it are used. */
    if (mux_least_piece_size(known.open_size))
        mux_source_fill(source, known.open_size, aim, NULL);
    for (size_t least = 1; !size && !piece->is_last; least = source->window.size + 1) {
        if (!mux_source_fill(source, least, least + aim, &piece->failure))
            return;
        size = choose_size(stream, &known, aim, piece);
        piece->is_last = source->at_end && size == source->window.size;
        if (piece->notes.failed) {
            mux_fail_memory(&piece->failure);
            return;
        }
    }
    piece->hints |= state->is_at_document ? MUX_XML_STARTS_DOCUMENT : 0;
    state->is_at_document = piece->hints & MUX_XML_PRECEDES_DOCUMENT;
    mux_stream_take(stream, size, piece);
}
