/* Makes the message for a fault in a streamed document, and when recovering, finds where to
 * resume. */
#include <inttypes.h>

#include "runtime/xml/libxml/parser.h"
#include "runtime/xml/records/records.h"
#include "runtime/xml/text/markup.h"

enum {
    STEP_AFTER_FAULT = 2 << 10,
    LONGEST_NAME = 256 /* that is looked for while skipping */
};

/* libxml2 names the line of a start tag: of the faulty one, or of the innermost open element. */
static uint64_t start_line(mux_xml_steps *steps, const mux_error *error, uint64_t context_lines) {
    mux_xml_stream *state = steps->stream->state;
    const mux_xml_context *context = &state->context;
    uint64_t here = mux_xml_position(steps).line;
    if (!context->open.count || context->open.count > context->kept ||
        strstr(error->message, "Start Tag"))
        return mux_xml_start_line(error) - context_lines + here;
    const mux_xml_open_tag *tag = &context->open.items[context->open.count - 1];
    if (tag->line || !steps->stream->source.is_stable)
        return tag->line;
    mux_piece there = {.bytes = {state->whole.data + tag->offset, 0},
                       .offset = tag->offset,
                       .mark = {0, MUX_FIRST_POSITION}};
    return mux_piece_position(steps->stream, &there).line;
}

/* libxml2 quotes a faulty comment only if there is a handler for comments. */
static void ignore_comment(void *parser, const xmlChar *text) {
    (void)parser, (void)text;
}

/* Has libxml2 parse the fragment for a message, and moves the position into the whole input. */
static void explain(mux_xml_steps *steps, const mux_xml_fragment *fragment, mux_error *error) {
    static const xmlSAXHandler handlers = {.comment = ignore_comment};
    const mux_read_options *options = steps->stream->options;
    mux_str text = {mux_buffer_str(&fragment->text).data, fragment->body_end};
    mux_libxml run = {.options = fragment->options, .pending = text, .prolog = fragment->prolog};
    if (fragment->scanner->has_too_many_attributes)
        mux_fail_at(error, MUX_ERROR_LIMIT, text, fragment->stop, 0, MUX_XML_TOO_MANY_ATTRIBUTES);
    else if (mux_libxml_parse(&run, &handlers, error))
        mux_fail_at(error, MUX_ERROR_DOCUMENT, text, fragment->stop, 0, "this is not well formed");
    mux_position body = MUX_FIRST_POSITION;
    mux_position_advance(&body, (mux_str){text.data, fragment->body_start});
    if (mux_xml_start_line(error))
        mux_xml_set_start_line(
            error, options->records || options->splits ? 0 : start_line(steps, error, body.line));
    if (error->line == body.line && error->column >= body.column)
        error->column -= body.column - 1;
    if (error->line >= body.line)
        error->line -= body.line - 1;
    mux_position_shift(mux_xml_position(steps), error);
}

static mux_str name_in(mux_str bytes, size_t at) {
    return mux_xml_name_before(bytes.data + at,
                               bytes.data + mux_xml_first_part(bytes, at + LONGEST_NAME).size);
}

/* Namespaces are not known here, so a name that is matched by URI may have any prefix. */
static bool is_record_name(const mux_stream *stream, mux_str name) {
    for (mux_str names = mux_str_of(stream->options->records); names.data;) {
        mux_name_test test = mux_record_test(stream->load.bindings, mux_str_take_choice(&names));
        if (mux_str_equal(test.name,
                          test.match == MUX_NAME_BOUND ? mux_xml_local_name(name) : name))
            return true;
    }
    return false;
}

/* Reports that what starts at the current offset is skipped. */
static void report_skip(mux_xml_steps *steps, const char *what, const char *why) {
    const mux_xml_stream *state = steps->stream->state;
    mux_position here = mux_xml_position(steps);
    mux_error notice;
    mux_fail(&notice, MUX_ERROR_DOCUMENT, "this %s is skipped: %s", what, why);
    notice.line = here.line;
    notice.column = here.column;
    if (state->offset >= state->first && state->offset < steps->stream->limit)
        mux_piece_skip(steps->piece, &notice);
}

static void add_position(mux_error *fault, uint64_t line, uint64_t column) {
    mux_fail(fault, fault->code, "at %" PRIu64 ":%" PRIu64 ", %s", line, column, fault->message);
}

bool mux_xml_skip_document(mux_xml_steps *steps, const mux_xml_series *series) {
    mux_error fault = series->failure;
    add_position(&fault, fault.line, fault.column);
    report_skip(steps, "document", fault.message);
    mux_xml_advance(steps, series->failed_size);
    return true;
}

/* Moves one byte on, so that the search for a place to resume does not find this one. */
static bool start_skipping(mux_xml_steps *steps, bool is_record, const char *why) {
    mux_xml_stream *state = steps->stream->state;
    report_skip(steps, is_record ? "record" : "markup", why);
    state->activity = is_record ? MUX_XML_SKIPPING_RECORD : MUX_XML_SKIPPING_MARKUP;
    state->context.has_root |= is_record;
    steps->most = STEP_AFTER_FAULT;
    mux_xml_advance(steps, steps->bytes.size > 0);
    return true;
}

/* Goes back to the start of the open record. `held` has its bytes up to the fault, at `size`. */
static bool rewind_to_record(mux_xml_steps *steps, size_t size) {
    mux_xml_stream *state = steps->stream->state;
    mux_xml_context *context = &state->context;
    uint64_t start = context->open.items[context->record_level - 1].offset;
    if (start < state->offset) {
        mux_buffer *held = &state->held;
        state->offset -= held->size - size;
        state->mark = (mux_bookmark){state->offset, state->held_position};
        mux_buffer_append(held, steps->bytes.data + size, steps->bytes.size - size);
        mux_buffer spare = steps->piece->notes;
        steps->piece->notes = *held;
        *held = spare;
        steps->bytes = mux_buffer_str(&steps->piece->notes);
    }
    state->held.size = 0;
    bool ok = !steps->piece->notes.failed;
    /* Without this list, each of many records that lack an end tag would be read to the same
     * fault. */
    for (size_t depth = context->open.count; ok && depth-- > context->record_level;)
        if (is_record_name(steps->stream, mux_xml_open_name(context, depth)))
            ok = MUX_PUSH(state->unclosed, context->open.items[depth].offset);
    if (ok)
        mux_xml_advance(steps, start - state->offset);
    mux_xml_close_down_to(context, context->record_level - 1);
    return ok || mux_fail_memory(&steps->piece->failure);
}

/* A mismatched end tag closes the open element of its name, if there is one. Otherwise, a record's
 * end tag closes what is open at the depth of records: a record whose start tag was damaged. */
static void close_for_stray(const mux_stream *stream, mux_str name) {
    mux_xml_stream *state = stream->state;
    mux_xml_context *context = &state->context;
    size_t depth = context->open.count;
    while (depth && !mux_str_equal(mux_xml_open_name(context, depth - 1), name))
        depth--;
    size_t innermost = context->open.count > 1 ? context->open.count : 0; /* but never the root */
    if (!depth && is_record_name(stream, name))
        depth = state->record_depth ? state->record_depth : innermost;
    if (depth && depth <= context->open.count)
        mux_xml_close_down_to(context, depth - 1);
}

bool mux_xml_handle_fault(mux_xml_steps *steps, mux_xml_fragment *fragment) {
    const mux_stream *stream = steps->stream;
    mux_xml_stream *state = stream->state;
    mux_xml_context *context = &state->context;
    size_t size = mux_xml_stored_offset(fragment, fragment->stop);
    mux_error fault;
    explain(steps, fragment, &fault);
    bool is_cut_short = size == steps->bytes.size && !context->record_level;
    if (!mux_xml_skips_records(stream) || fault.code == MUX_ERROR_MEMORY || is_cut_short) {
        if (stream->options->records && fragment->verdict == MUX_XML_REFUSED)
            mux_xml_advise_recovery(&stream->load, "skips what is broken", &fault);
        steps->piece->failure = fault;
        return false;
    }
    if (context->record_level) {
        mux_position at = mux_xml_position(steps);
        mux_position_advance(&at, (mux_str){steps->bytes.data, size});
        add_position(&fault, at.line, at.column);
        return rewind_to_record(steps, size) && start_skipping(steps, true, fault.message);
    }
    /* Text outside the root is found only at the markup after it. */
    if (fragment->past_document != SIZE_MAX)
        size = mux_xml_stored_offset(fragment, fragment->past_document);
    mux_xml_advance(steps, size);
    if (context->open.count && context->open.items[context->open.count - 1].offset == state->offset)
        mux_xml_close_down_to(context, context->open.count - 1);
    mux_str rest = steps->bytes;
    bool is_tag = rest.size > 1 && *rest.data == '<';
    if (is_tag && rest.data[1] == '/')
        close_for_stray(stream, name_in(rest, 2));
    return start_skipping(steps, is_tag && is_record_name(stream, name_in(rest, 1)), fault.message);
}

bool mux_xml_skip_unclosed(mux_xml_steps *steps) {
    mux_xml_stream *state = steps->stream->state;
    if (state->unclosed.items[--state->unclosed.count] < state->offset ||
        state->context.record_level)
        return true;
    return start_skipping(steps, true, "it has no end tag");
}

typedef enum landmark {
    NO_LANDMARK,
    UNFINISHED,
    RESUME_AT,
    RESUME_AFTER
} landmark;

/* A broken record reaches to its end tag, to the next record, or to the end of what holds it. */
static landmark judge_tag(const mux_xml_steps *steps, mux_str tag, size_t *size) {
    const mux_xml_stream *state = steps->stream->state;
    const mux_xml_context *context = &state->context;
    if (state->activity == MUX_XML_SKIPPING_MARKUP)
        return RESUME_AT;
    bool is_end = tag.size > 1 && tag.data[1] == '/';
    bool is_other = tag.size > 1 && (tag.data[1] == '?' || tag.data[1] == '!');
    mux_str name = name_in(tag, is_end || is_other ? 2 : 1);
    const char *end = tag.data + tag.size, *after = name.data + name.size;
    if (is_end)
        after = mux_xml_skip_space(after, end);
    if (after == end && !steps->ends_input)
        return UNFINISHED;
    if (is_other)
        return !context->open.count && mux_xml_starts_document(tag) ? RESUME_AT : NO_LANDMARK;
    if (!is_end)
        return is_record_name(steps->stream, name) ? RESUME_AT : NO_LANDMARK;
    if (after == end || *after != '>')
        return NO_LANDMARK;
    *size = (size_t)(after + 1 - tag.data);
    if (is_record_name(steps->stream, name))
        return RESUME_AFTER;
    return context->open.count &&
                   mux_str_equal(name, mux_xml_open_name(context, context->open.count - 1))
               ? RESUME_AT
               : NO_LANDMARK;
}

bool mux_xml_skip_more(mux_xml_steps *steps) {
    mux_xml_stream *state = steps->stream->state;
    mux_str bytes = steps->bytes;
    const char *end = bytes.data + bytes.size;
    for (const char *at = bytes.data; (at = memchr(at, '<', (size_t)(end - at))); at++) {
        size_t size = 0;
        landmark found = judge_tag(steps, mux_xml_span(at, end), &size);
        if (found == NO_LANDMARK)
            continue;
        mux_xml_advance(steps, (size_t)(at - bytes.data) + (found == RESUME_AFTER ? size : 0));
        if (found != UNFINISHED)
            state->activity = MUX_XML_READING;
        return found != UNFINISHED;
    }
    mux_xml_advance(steps, bytes.size);
    if (steps->ends_input)
        state->activity = MUX_XML_READING;
    return steps->ends_input;
}
