#include "runtime/xml/records/records.h"

#include "runtime/support/name.h"
#include "runtime/xml/libxml/parser.h"
#include "runtime/xml/records/forest.h"
#include "runtime/xml/text/markup.h"

enum {
    LOOK_BACK = 4 << 10, /* for the end of a record */
    SMALL_PROLOG = 64 << 10
};

static bool is_qualified_name(mux_str name) {
    size_t size = mux_name_size(name, 0);
    if (size && size + 1 < name.size && name.data[size] == ':')
        size += 1 + mux_name_size(name, size + 1);
    return size && size == name.size;
}

static bool read_prolog(mux_stream *stream, mux_error *error) {
    mux_xml_stream *state = stream->state;
    mux_source *source = &stream->source;
    mux_xml_prolog_kind kind = MUX_XML_NOT_PLAIN;
    while (!stream->load.without_scanner &&
           (kind = mux_xml_read_prolog(source->window, &stream->load, &state->prolog)) ==
               MUX_XML_UNFINISHED &&
           !source->at_end) {
        size_t size = source->window.size;
        if (!mux_source_fill(source, size < SMALL_PROLOG ? size + 1 : 2 * size, SMALL_PROLOG,
                             error))
            return false;
    }
    state->needs_libxml2 = kind != MUX_XML_PLAIN;
    if (state->needs_libxml2)
        mux_xml_prolog_free(&state->prolog);
    stream->mark.position.is_single_byte = state->prolog.charset.is_single_byte;
    return true;
}

static bool start(mux_stream *stream, mux_error *error) {
    mux_xml_stream *state = stream->state;
    state->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    state->record_names = mux_str_of(stream->options->records);
    state->context.limit = UINT64_MAX;
    for (mux_str names = state->record_names; names.data;) {
        mux_str name = mux_str_take_choice(&names);
        if (!is_qualified_name(name))
            return mux_fail(
                error, MUX_ERROR_ARGUMENT,
                "for XML, %s the name of an element, or several as in 'a|b', and '%.*s' is not one",
                stream->load.advises_flags ? "--records takes" : "records are given by",
                MUX_STR_ARG(name));
        if (!state->end_tag.size)
            mux_buffer_printf(&state->end_tag, "</%.*s>", MUX_STR_ARG(name));
    }
    return state->end_tag.failed ? mux_fail_memory(error) : read_prolog(stream, error);
}

static void end(mux_stream *stream) {
    mux_xml_stream *state = stream->state;
    mux_buffer_free(&state->end_tag);
    mux_xml_prolog_free(&state->prolog);
    mux_xml_context_free(&state->context);
    mux_buffer_free(&state->unscanned);
    mux_buffer_free(&state->guess);
    pthread_mutex_destroy(&state->lock);
}

mux_xml_fragment *mux_xml_start_fragment_of(const mux_stream *stream, mux_storage *storage) {
    const mux_xml_stream *state = stream->state;
    return mux_xml_fragment_start(storage, &stream->load, &state->prolog, state->record_names);
}

void mux_xml_copy_in(const mux_stream *stream, mux_str bytes, mux_buffer *text) {
    const mux_xml_stream *state = stream->state;
    size_t from = text->size;
    mux_source_copy(&stream->source, bytes, text);
    mux_xml_transcode(&state->prolog.charset, text, from);
}

/* The bytes of the source that `unscanned` stands for. */
static size_t waiting_size(const mux_xml_stream *state) {
    return mux_xml_stored_size(&state->prolog.charset, mux_buffer_str(&state->unscanned));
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

/* Any safe size is right. After a record is best, and after any other tag nearly as good. */
static size_t convenient_size(const mux_xml_stream *state, mux_str bytes) {
    const mux_buffer *tag = &state->end_tag;
    size_t after_tag = 0, size = bytes.size;
    for (const char *last; (last = memrchr(bytes.data, '>', size)); size--) {
        size = (size_t)(last + 1 - bytes.data);
        if (size >= tag->size && memcmp(last + 1 - tag->size, tag->data, tag->size) == 0)
            return size;
        after_tag = after_tag ? after_tag : size;
    }
    return after_tag ? after_tag : mux_xml_safe_size(bytes);
}

/* From `least` to `most` bytes of the window. It looks at a copy of their end, since a fault in a
 * mapped file would hold up every thread. */
static size_t choose_size(const mux_stream *stream, mux_buffer *copy, size_t least, size_t most) {
    size_t from = most - least > LOOK_BACK ? most - LOOK_BACK : least;
    copy->size = 0;
    mux_source_copy(&stream->source, (mux_str){stream->source.window.data + from, most - from},
                    copy);
    return from + convenient_size(stream->state, mux_buffer_str(copy));
}

/* Both answers lag behind the cuts by the pieces that are on their way. */
static bool is_done(mux_xml_stream *state, size_t *open_size) {
    pthread_mutex_lock(&state->lock);
    bool done = state->is_done;
    *open_size = state->open_size;
    pthread_mutex_unlock(&state->lock);
    return done;
}

static void cut(mux_stream *stream, mux_piece *piece) {
    mux_xml_stream *state = stream->state;
    mux_source *source = &stream->source;
    if (state->needs_libxml2)
        mux_xml_read_rewritten(stream, piece);
    size_t open_size = 0;
    if ((piece->is_last = state->needs_libxml2 || is_done(state, &open_size)))
        return;
    size_t least = source->position ? 0 : mux_xml_prolog_size(&state->prolog);
    size_t most = least + mux_aimed_piece_size(stream, open_size) + sizeof(uint32_t), size = 0;
    if (mux_least_piece_size(open_size)) /* a failure comes again, after the bytes before it */
        mux_source_fill(source, open_size, most, NULL);
    for (size_t wanted = 1; !size; wanted = source->window.size + 1) {
        if (!mux_source_fill(source, wanted, most, &piece->failure))
            return;
        size = source->window.size;
        if ((piece->is_last = source->at_end && size <= most))
            break;
        size = choose_size(stream, &piece->notes, least, size < most ? size : most);
        if (piece->notes.failed) {
            mux_fail_memory(&piece->failure);
            return;
        }
    }
    mux_stream_take(stream, size, piece);
}

/* In a stable source, lines that only an error needs can wait for one. */
static bool counts_lines(const mux_stream *stream) {
    return !stream->source.is_stable || stream->options->wants_places;
}

static bool scan(const mux_stream *stream, mux_piece *piece, mux_xml_fragment *fragment,
                 bool is_guessed) {
    bool starts_document = !is_guessed && !fragment->offset;
    mux_xml_copy_in(stream, piece->bytes, &fragment->text);
    if (!mux_xml_fragment_scan(fragment, is_guessed, starts_document, &piece->failure))
        return false;
    const char *text = mux_buffer_str(&fragment->text).data;
    fragment->extent = MUX_FIRST_POSITION;
    if (counts_lines(stream))
        mux_position_advance(&fragment->extent,
                             mux_xml_span(text + fragment->head_size, text + fragment->stop));
    return true;
}

static void load(const mux_stream *stream, mux_piece *piece, mux_storage *storage) {
    mux_xml_stream *state = stream->state;
    mux_xml_fragment *fragment = mux_xml_start_fragment_of(stream, storage);
    if (!fragment) {
        mux_fail_memory(&piece->failure);
        return;
    }
    if (!piece->offset || piece->is_last)
        return; /* there the root opens or closes, which takes an exact scan */
    pthread_mutex_lock(&state->lock);
    mux_buffer_append(&fragment->text, state->guess.data, fragment->head_size = state->guess.size);
    pthread_mutex_unlock(&state->lock);
    scan(stream, piece, fragment, true);
}

void mux_xml_drop_start_line(mux_error *error) {
    char *line = strstr(error->message, " line ");
    size_t digits = line ? strspn(line + strlen(" line "), "0123456789") : 0;
    if (digits) {
        const char *rest = line + strlen(" line ") + digits;
        memmove(line, rest, strlen(rest) + 1);
    }
}

bool mux_xml_explain(const mux_xml_fragment *fragment, mux_position start, mux_error *error) {
    static const xmlSAXHandler no_handlers;
    mux_str text = {mux_buffer_str(&fragment->text).data, fragment->stretch_end};
    mux_libxml run = {.options = fragment->options, .pending = text, .prolog = fragment->prolog};
    if (fragment->scanner->is_crowded)
        mux_fail_at(error, MUX_ERROR_LIMIT, text, fragment->stop, 0, MUX_XML_CROWDED_TAG);
    else if (mux_libxml_parse(&run, &no_handlers, error))
        mux_fail_at(error, MUX_ERROR_DOCUMENT, text, fragment->stop, 0, "this is not well formed");
    mux_xml_drop_start_line(error);
    mux_position head = MUX_FIRST_POSITION;
    mux_position_advance(&head, (mux_str){text.data, fragment->head_size});
    if (error->line == head.line && error->column >= head.column)
        error->column -= head.column - 1;
    if (error->line >= head.line)
        error->line -= head.line - 1;
    mux_position_shift(start, error);
    return false;
}

/* Of the markup that waits, or else of the piece. */
static mux_position stretch_position(mux_stream *stream, mux_piece *piece) {
    mux_xml_stream *state = stream->state;
    if (!counts_lines(stream) || !state->position.line) {
        size_t waiting = waiting_size(state);
        mux_piece stretch = {.bytes = {piece->bytes.data - waiting, 0},
                             .offset = piece->offset - waiting,
                             .mark = piece->mark};
        state->position = mux_piece_position(stream, &stretch);
    }
    return state->position;
}

static void move_past(mux_stream *stream, mux_piece *piece, const mux_xml_fragment *fragment) {
    mux_xml_stream *state = stream->state;
    if (counts_lines(stream)) {
        mux_position start = stretch_position(stream, piece), extent = fragment->extent;
        state->position.line += extent.line - 1;
        state->position.column = extent.line > 1 ? extent.column : start.column + extent.column - 1;
    }
    size_t size = fragment->stretch_end - fragment->stop;
    state->unscanned.size = 0;
    mux_buffer_append(&state->unscanned, mux_buffer_str(&fragment->text).data + fragment->stop,
                      size);
    state->next_try = size > stream->piece_size ? 2 * size : 0;
}

static bool scan_exactly(mux_stream *stream, mux_piece *piece, mux_xml_fragment *fragment) {
    mux_xml_stream *state = stream->state;
    mux_str head = mux_xml_exact_head(&state->context);
    fragment->text.size = 0;
    mux_buffer_append(&fragment->text, head.data, fragment->head_size = head.size);
    mux_buffer_append(&fragment->text, state->unscanned.data, state->unscanned.size);
    return scan(stream, piece, fragment, false);
}

static bool join(mux_stream *stream, mux_piece *piece, mux_xml_fragment *fragment) {
    mux_xml_stream *state = stream->state;
    mux_xml_context *context = &state->context;
    context->limit = stream->limit;
    context->wants_places = stream->options->wants_places;
    if (context->wants_places &&
        !MUX_PUSH(fragment->scanner->source.marks,
                  (mux_xml_line_mark){fragment->head_size, stretch_position(stream, piece).line}))
        return mux_fail_memory(&piece->failure);
    if (!mux_xml_join(context, fragment, &piece->failure))
        return false;
    bool is_whole =
        fragment->verdict == MUX_XML_SCANNED && context->has_root && !context->open.count;
    if (!context->is_done &&
        (fragment->verdict == MUX_XML_REFUSED || (piece->is_last && !is_whole)))
        mux_xml_explain(fragment, stretch_position(stream, piece), &piece->failure);
    else
        move_past(stream, piece, fragment);
    return true;
}

static void advise_others(mux_xml_stream *state) {
    mux_str head = mux_xml_guessed_head(&state->context);
    pthread_mutex_lock(&state->lock);
    state->guess.size = 0;
    mux_buffer_append(&state->guess, head.data, head.size);
    state->open_size = state->context.tags.size;
    state->is_done = state->context.is_done;
    pthread_mutex_unlock(&state->lock);
}

static void confirm(mux_stream *stream, mux_piece *piece, mux_storage *storage) {
    mux_xml_stream *state = stream->state;
    mux_xml_fragment *fragment = storage->xml_records.data;
    mux_buffer *unscanned = &state->unscanned;
    if (piece->failure.code)
        return;
    piece->has_tree = true;
    if (state->needs_libxml2 || state->context.is_done)
        return;
    if (unscanned->size + piece->bytes.size < state->next_try && !piece->is_last) {
        mux_xml_copy_in(stream, piece->bytes, unscanned);
    } else {
        fragment->offset = piece->offset - waiting_size(state);
        bool holds = !unscanned->size && mux_xml_guess_holds(&state->context, fragment);
        piece->has_tree =
            (holds || scan_exactly(stream, piece, fragment)) && join(stream, piece, fragment);
        advise_others(state);
    }
    if (unscanned->failed)
        mux_fail_memory(&piece->failure);
}

static void finish(const mux_stream *stream, mux_piece *piece, mux_storage *storage) {
    const mux_xml_stream *state = stream->state;
    storage->loader = state->needs_libxml2 ? "libxml2" : "scanner";
    piece->has_tree =
        piece->has_tree &&
        mux_xml_build_forest(storage->xml_records.data, stream->options->shares_ancestors, piece);
}

const mux_piece_reader mux_xml_records_reader = {.name = "xml",
                                                 .state_size = sizeof(mux_xml_stream),
                                                 .counts_own_lines = true,
                                                 .start = start,
                                                 .end = end,
                                                 .cut = cut,
                                                 .load = load,
                                                 .confirm = confirm,
                                                 .finish = finish,
                                                 .seek = mux_xml_seek,
                                                 .lacks_records = mux_xml_lacks_records,
                                                 .save = mux_xml_save,
                                                 .restore = mux_xml_restore};
