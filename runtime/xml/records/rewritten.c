/* Records of XML that needs libxml2. Its parser pulls its input and cannot be left and resumed, so
 * the whole document is read within one cut, and batches are flushed from its handlers. */
#include "runtime/xml/libxml/rewrite.h"
#include "runtime/xml/records/records.h"

enum {
    LARGE_MARKUP = 64 << 10,
    FIRST_STEP = 1 << 10 /* libxml2's first bytes are searched for its declaration */
};

typedef struct reader {
    mux_xml_rewriter rewriter; /* first, so that its hooks can cast it to the reader */
    mux_stream *stream;
    mux_piece *piece;
    mux_buffer out;
    mux_xml_line_marks marks;
    uint64_t offset;    /* of `out` in the rewritten stream */
    uint64_t first;     /* the split's first byte in the file */
    mux_xml_skim skim;  /* finds the document's end, past which libxml2 must not read */
    size_t lent;        /* bytes of the window that the parser is reading */
    bool only_searches; /* looks for a first record, and makes no batches */
    bool is_over;       /* nothing more is wanted, or the piece has failed */
} reader;

static mux_xml_context *context_of(const reader *self) {
    return &((mux_xml_stream *)self->stream->state)->context;
}

static bool scan_output(reader *self, mux_xml_fragment *fragment) {
    mux_error *error = &self->piece->failure;
    mux_str tags = mux_xml_exact_tags(context_of(self));
    mux_xml_set_context_tags(fragment, tags);
    mux_buffer_append(&fragment->text, self->out.data, self->out.size);
    fragment->offset = self->offset;
    self->offset += self->out.size;
    if (!mux_xml_fragment_scan(fragment, false, false, error))
        return false;
    for (size_t i = 0; i < self->marks.count; i++) {
        mux_xml_line_mark mark = self->marks.items[i];
        mark.offset += tags.size;
        if (!MUX_PUSH(fragment->scanner->source.marks, mark))
            return mux_fail_memory(error);
    }
    /* Not really truncated: the output ends with whole markup, or with a "]" that no ">"
     * follows. */
    if (fragment->verdict == MUX_XML_TRUNCATED)
        fragment->stop = fragment->body_end;
    return mux_xml_join(context_of(self), fragment, self->piece);
}

static bool pass_on(reader *self) {
    mux_stream *stream = self->stream;
    mux_piece *piece = self->piece;
    mux_xml_fragment *fragment = mux_xml_start_fragment_of(stream, piece->storage, NULL);
    if (!fragment || self->out.failed)
        return mux_fail_memory(&piece->failure);
    piece->storage->loader = "libxml2";
    piece->progress = mux_source_stored_position(&stream->source);
    if (!scan_output(self, fragment))
        return false;
    mux_error refusal = {0};
    if (fragment->verdict == MUX_XML_REFUSED)
        mux_xml_fail_rewritten(fragment->scanner, mux_buffer_str(&fragment->text), &refusal);
    mux_xml_stream *state = stream->state;
    if (fragment->undeclared < fragment->stop && !state->has_warned) {
        mux_str text = mux_buffer_str(&fragment->text);
        mux_position where = {mux_xml_line_at(&fragment->scanner->source, text,
                                              fragment->undeclared, &(mux_line_cursor){0}),
                              .column = 1};
        mux_str prefix = {text.data + fragment->undeclared,
                          fragment->scanner->names.undeclared.size};
        mux_xml_warn_of_prefix(prefix, where, &piece->storage->notices);
        state->has_warned = true;
    }
    mux_xml_rewriter_drain(&self->rewriter);
    if (self->only_searches) {
        state->has_met_record = mux_xml_has_record_name(fragment);
        if (state->has_met_record)
            return false;
    } else if (!mux_xml_make_tree(stream, piece) || !mux_piece_flush(piece) ||
               context_of(self)->is_done) {
        return false;
    }
    piece->failure = refusal;
    return !refusal.code;
}

static void flush(reader *self) {
    if (self->is_over || !self->out.size || pass_on(self))
        return;
    self->is_over = true;
    mux_libxml_fail(&self->rewriter.run, MUX_ERROR_INTERNAL, "stopped");
}

static void after_event(mux_xml_rewriter *rewriter) {
    reader *self = (reader *)rewriter;
    if (self->out.size >= mux_aimed_piece_size(self->stream, context_of(self)->tags.size))
        flush(self);
}

/* Translates the split's bounds into offsets of the rewritten stream. Where libxml2 converts the
 * text, a tag's offset is off by its read-ahead, but by the same amount in every split. */
static void before_element(mux_xml_rewriter *rewriter, const xmlParserCtxt *parser) {
    reader *self = (reader *)rewriter;
    mux_xml_context *context = context_of(self);
    const xmlParserInput *input = rewriter->run.document;
    const xmlChar *tag = input->cur;
    while (parser == rewriter->run.parser && tag > input->base && *tag != '<')
        tag--;
    uint64_t ahead = (uint64_t)(input->end - tag), read = rewriter->run.bytes_read;
    uint64_t offset = read > ahead ? read - ahead : 0;
    if (offset >= self->first && context->first == UINT64_MAX)
        context->first = self->offset + self->out.size;
    if (offset >= self->stream->limit && context->limit == UINT64_MAX)
        context->limit = self->offset + self->out.size;
}

/* Gives libxml2 its next bytes. Before waiting for a pipe, it flushes the records found so far. */
static bool pull(void *context, mux_str *bytes, mux_error *error) {
    reader *self = context;
    mux_source *source = &self->stream->source;
    size_t step =
        self->stream->piece_size + (source->position + self->lent ? sizeof(uint32_t) : FIRST_STEP);
    mux_source_consume(source, self->lent);
    mux_source_release(source, source->position);
    mux_source_fill(source, 0, step, NULL);
    mux_xml_skim trial = self->skim;
    if (source->window.size < step && !source->at_end &&
        !mux_xml_skim_more(&trial, source->window) &&
        self->out.size >= mux_least_piece_size(context_of(self)->tags.size))
        flush(self);
    self->lent = 0;
    for (size_t least = sizeof(uint32_t); !self->lent && !self->skim.has_found; step *= 2) {
        if (self->is_over || !mux_source_fill(source, least, step, error))
            return false;
        mux_str part = {source->window.data,
                        source->window.size < step ? source->window.size : step};
        bool is_all = source->at_end && part.size == source->window.size;
        self->lent = mux_xml_skim_more(&self->skim, part);
        if (is_all && !self->skim.has_found) {
            self->lent = part.size;
            break;
        }
        least = part.size + (part.size < LARGE_MARKUP ? 1 : part.size);
        step = least;
    }
    *bytes = (mux_str){source->window.data, self->lent};
    return true;
}

void mux_xml_read_rewritten(mux_stream *stream, mux_piece *piece, bool only_searches) {
    reader self = {
        .rewriter = {.run = {.options = &stream->load, .pull = pull, .pull_context = &self},
                     .out = &self.out,
                     .marks = &self.marks,
                     .before_element = stream->options->splits ? before_element : NULL,
                     .after_event = after_event},
        .stream = stream,
        .piece = piece,
        .only_searches = only_searches};
    mux_xml_context *context = context_of(&self);
    mux_xml_stream *state = stream->state;
    self.skim = mux_xml_skim_for(stream->source.window);
    self.skim.is_lost |= !stream->load.is_lenient;
    self.first = state->first;
    context->first = stream->options->splits ? UINT64_MAX : 0;
    mux_error error;
    bool is_whole =
        pull(&self, &self.rewriter.run.pending, &error) && mux_xml_rewrite(&self.rewriter, &error);
    flush(&self);
    mux_source_consume(&stream->source, self.lent);
    if (!is_whole && !self.is_over) {
        if (stream->options->records || stream->options->splits)
            mux_xml_set_start_line(&error, 0);
        piece->failure = error;
    }
    piece->storage->loader = "libxml2";
    if (is_whole && !self.is_over)
        piece->part = (mux_document_part){.is_part = true, .is_last = true, .open_before = 1};
    state->needs_libxml2 = state->known.loads_whole = false;
    state->known.is_done = self.is_over || !self.skim.has_found;
    state->offset = stream->source.position;
    state->mark = (mux_bookmark){state->offset, self.rewriter.run.end};
    mux_xml_end_document(state);
    mux_xml_learn_opener(&state->known, stream->source.window);
    mux_buffer_free(&self.out);
    free(self.marks.items);
}
