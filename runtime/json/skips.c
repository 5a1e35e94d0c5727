/* Skips a broken record or document of a stream, and reports how much is lost. */
#include <inttypes.h>
#include <stdio.h>

#include "runtime/json/lexical.h"
#include "runtime/json/resync.h"
#include "runtime/json/walk.h"

static bool is_among_records(const mux_json_walk *walk) {
    return walk->has_pointer && walk->levels.count > walk->pointer.steps.count;
}

bool mux_json_can_skip(const mux_stream *stream) {
    return stream->load.recovers &&
           (stream->options->format != MUX_FORMAT_JSON || is_among_records(stream->state));
}

static void report(mux_position from, const mux_position *to, mux_error *fault,
                   mux_buffer *notices) {
    char end[64] = "the end of the input";
    if (to)
        snprintf(end, sizeof end, "%" PRIu64 ":%" PRIu64, to->line, to->column);
    size_t size = strlen(fault->message);
    snprintf(fault->message + size, sizeof fault->message - size,
             "; skipped from %" PRIu64 ":%" PRIu64 " to %s", from.line, from.column, end);
    mux_add_notice(notices, MUX_NOTICE_SKIP, fault);
}

static bool find_good_item(mux_stream *stream, size_t fault, size_t *start, mux_error *error) {
    const mux_json_walk *walk = stream->state;
    mux_source *source = &stream->source;
    for (;;) {
        mux_json_damage damage = {source->window, source->at_end,
                                  mux_stream_position(stream).column, fault, &walk->checker};
        if (!mux_json_resync(&damage, start))
            return mux_fail_memory(error);
        if (*start != MUX_JSON_NEEDS_MORE)
            return true;
        if (!mux_source_fill(source, 2 * source->window.size + 1, 0, error))
            return false;
    }
}

bool mux_json_skip_damage(mux_stream *stream, size_t offset, mux_error *fault, mux_buffer *notices,
                          mux_error *error) {
    mux_json_walk *walk = stream->state;
    mux_json_checker *checker = &walk->checker;
    if (is_among_records(walk))
        walk->levels.items[walk->levels.count - 1].items++;
    else
        checker->closers.size = 0;
    mux_json_pop_levels(walk);
    size_t start;
    if (!find_good_item(stream, offset, &start, error))
        return false;
    checker->expected =
        mux_json_walk_form(stream).shape == MUX_JSON_MEMBERS ? MUX_JSON_KEY : MUX_JSON_VALUE;
    walk->at_end = start == stream->source.window.size;
    mux_position from = mux_stream_position(stream);
    mux_stream_skip(stream, start);
    mux_position to = mux_stream_position(stream);
    if (notices)
        report(from, walk->at_end ? NULL : &to, fault, notices);
    return true;
}
