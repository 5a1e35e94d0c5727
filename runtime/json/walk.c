/* Moves a walk from one run to the next, a token at a time. */
#include "runtime/json/walk.h"

#include "runtime/json/lexical.h"
#include "runtime/json/repair.h"

enum {
    LONG_TOKEN = 1 << 20
};

mux_json_form mux_json_walk_form(const mux_stream *stream) {
    const mux_buffer *closers = &((const mux_json_walk *)stream->state)->checker.closers;
    mux_json_form form = {.is_guessed = stream->options->format == MUX_FORMAT_AUTO};
    if (closers->size)
        form.shape = closers->data[closers->size - 1] == ']' ? MUX_JSON_ITEMS : MUX_JSON_MEMBERS;
    else
        form.shape = form.is_guessed ? MUX_JSON_DOCUMENTS : MUX_JSON_DOCUMENT;
    return form;
}

bool mux_json_push_level(mux_json_walk *walk, mux_str key, uint64_t index) {
    mux_json_level level = {walk->keys.size, key.size, index, 0, MUX_GUIDE_TOP_VALUE};
    if (walk->guide && walk->levels.count)
        level.state = mux_guide_next(walk->guide, walk->levels.items[walk->levels.count - 1].state,
                                     mux_guide_class(walk->guide, key));
    mux_buffer_append(&walk->keys, key.data, key.size);
    return !walk->keys.failed && MUX_PUSH(walk->levels, level);
}

void mux_json_pop_levels(mux_json_walk *walk) {
    walk->on_new_line = false;
    while (walk->levels.count > walk->checker.closers.size)
        walk->keys.size = walk->levels.items[--walk->levels.count].key_start;
    if (walk->levels_seen > walk->levels.count)
        walk->levels_seen = walk->levels.count;
}

/* Enters the value if the pointer leads through it or to it. False without memory. */
static bool follow_value(mux_json_walk *walk, size_t depth, char first) {
    walk->values = depth ? walk->values + 1 : 1;
    if (depth != walk->levels.count)
        return true;
    const mux_json_step *step = depth ? &walk->pointer.steps.items[depth - 1] : NULL;
    if (step && !(walk->checker.closers.data[depth - 1] == '}'
                      ? walk->key_matches
                      : walk->levels.items[depth - 1].items++ == step->index))
        return true;
    if (depth == walk->pointer.steps.count && !mux_json_is_opener(walk->found))
        walk->found = first;
    return !mux_json_is_opener(first) ||
           mux_json_push_level(walk, step ? step->key : (mux_str){0}, walk->values - 1);
}

/* `depth` is that before the token. False without memory. */
static bool follow_pointer(mux_json_walk *walk, mux_json_token token, mux_str text, size_t depth) {
    if (token == MUX_JSON_TOKEN_VALUE)
        return follow_value(walk, depth, text.data[0]);
    if (token == MUX_JSON_TOKEN_KEY && depth == walk->levels.count) {
        mux_str key = mux_json_unescape((mux_str){text.data + 1, text.size - 2}, &walk->key);
        walk->key_matches = mux_str_equal(key, walk->pointer.steps.items[depth - 1].key);
    }
    return !walk->key.failed;
}

static bool check_found(const mux_stream *stream, mux_error *error) {
    const mux_json_walk *walk = stream->state;
    const char *pointer = stream->options->records;
    const char *subject = stream->load.advises_flags ? "--records" : "reading by records";
    if (!walk->found)
        return mux_fail(error, MUX_ERROR_ARGUMENT, "%s: there is no value at '%.200s'%s", subject,
                        pointer, strcmp(pointer, "/") == 0 ? "; the top value is at ''" : "");
    return mux_json_is_opener(walk->found) ||
           mux_fail(error, MUX_ERROR_ARGUMENT,
                    "%s needs an array or an object, but the value at '%.200s' is of type %s",
                    subject, pointer, mux_json_type_name(walk->found));
}

/* Damage before the first run belongs to no split, so a seek must report it. */
static bool handle_fault(mux_stream *stream, mux_error *fault, mux_buffer *notices,
                         mux_error *error) {
    const mux_json_walk *walk = stream->state;
    mux_position_shift(mux_stream_position(stream), fault);
    if (fault->code == MUX_ERROR_DOCUMENT && mux_json_can_skip(stream) &&
        (notices || walk->has_met_item))
        return mux_json_skip_damage(stream, 0, fault, notices, error);
    return mux_pass_on(fault, error);
}

/* Steps over the token at the start of the window, or waits for more of it. */
static bool walk_token(mux_stream *stream, mux_buffer *notices, mux_error *error) {
    mux_json_walk *walk = stream->state;
    mux_source *source = &stream->source;
    size_t size = 0, depth = walk->checker.closers.size, held = source->window.size;
    mux_error fault;
    mux_json_token token =
        mux_json_check_token(&walk->checker, source->window, source->at_end, &size, &fault);
    if (token == MUX_JSON_TOKEN_PARTIAL) /* doubling keeps the retries on a long string linear */
        return mux_source_fill(source, held < LONG_TOKEN ? held + 1 : 2 * held, 2 * held, error);
    if (token == MUX_JSON_TOKEN_FAULT)
        return handle_fault(stream, &fault, notices, error);
    mux_str text = {source->window.data, size};
    if (stream->load.recovers && notices)
        mux_json_repair(text, mux_stream_position(stream), NULL, notices);
    if (walk->has_pointer && !follow_pointer(walk, token, text, depth))
        return mux_fail_memory(error);
    mux_json_pop_levels(walk);
    mux_stream_skip(stream, size);
    walk->at_end = token == MUX_JSON_TOKEN_END;
    return !walk->at_end || !walk->has_pointer || check_found(stream, error);
}

static void skip_blanks(mux_stream *stream) {
    mux_json_walk *walk = stream->state;
    mux_str window = stream->source.window;
    size_t size = mux_json_skip_blanks(window, 0);
    walk->on_new_line |= size && memchr(window.data, '\n', size);
    mux_stream_skip(stream, size);
}

static bool starts_run(const mux_json_walk *walk, char first) {
    const mux_json_checker *checker = &walk->checker;
    if (walk->has_pointer && walk->levels.count <= walk->pointer.steps.count)
        return false;
    switch (checker->expected) {
    case MUX_JSON_FIRST_ITEM:
        return first != ']';
    case MUX_JSON_FIRST_KEY:
        return first != '}';
    case MUX_JSON_SEPARATOR:
        return !checker->closers.size && checker->allows_many;
    default:
        return true;
    }
}

bool mux_json_walk_to_run(mux_stream *stream, size_t most, mux_buffer *notices, mux_error *error) {
    mux_json_walk *walk = stream->state;
    mux_source *source = &stream->source;
    for (uint64_t from = source->position; !walk->at_end && source->position - from < most;) {
        if (!mux_source_fill(source, 1, 0, error))
            return false;
        if (source->window.size && mux_is_blank(source->window.data[0])) {
            skip_blanks(stream);
            continue;
        }
        walk->at_item = source->window.size && starts_run(walk, source->window.data[0]);
        walk->has_met_item |= walk->at_item;
        if (walk->at_item)
            break;
        if (stream->options->format == MUX_FORMAT_JSONL)
            walk->checker.allows_many = walk->on_new_line;
        if (!walk_token(stream, notices, error))
            return false;
    }
    return true;
}
