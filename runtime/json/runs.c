/* Finds where a run ends, or enters its first item if that alone is too large. */
#include "runtime/json/kernels.h"
#include "runtime/json/lexical.h"
#include "runtime/json/walk.h"

enum {
    /* Bounded, since each piece repeats the entered containers, and entering one wastes a skim. */
    MOST_ENTERED = 64,
    LONGEST_ENTERED_KEY = 1024
};

typedef struct run {
    mux_stream *stream;
    mux_json_walk *walk;
    mux_json_form form;
    mux_json_skim skim;
    size_t target, reach; /* the size to aim for, and the most that it may be */
    mux_buffer *notices;
    mux_error *error;
} run;

/* The size of a member's key, colon and blanks, or 0 if they are not all there and good. */
static size_t peek_key(mux_str text, mux_str *written) {
    mux_json_checker checker = {.expected = MUX_JSON_KEY};
    size_t at = 0;
    if (mux_json_check_token(&checker, mux_json_up_to(text, LONGEST_ENTERED_KEY), false, &at,
                             NULL) != MUX_JSON_TOKEN_KEY)
        return 0;
    *written = (mux_str){text.data + 1, at - 2};
    if (mux_json_check_token(&checker, text, false, &at, NULL) != MUX_JSON_TOKEN_PUNCTUATION)
        return 0;
    return mux_json_skip_blanks(text, at);
}

/* Enters the first item. False if it is not a container that the guide leaves open, or if it may be
 * empty, since it would then be in no piece. True also after a failure. */
static bool enter(const run *self) {
    mux_json_walk *walk = self->walk;
    mux_str text = self->stream->source.window, key = mux_str_of("");
    size_t depth = walk->levels.count, bracket = 0;
    if (!walk->guide || depth == MOST_ENTERED ||
        (self->form.shape == MUX_JSON_MEMBERS && !(bracket = peek_key(text, &key))) ||
        bracket == text.size || !mux_json_is_opener(text.data[bracket]))
        return false;
    size_t inside = mux_json_skip_blanks(text, bracket + 1);
    if (inside == text.size || mux_json_is_closer(text.data[inside]))
        return false;
    bool is_object = text.data[bracket] == '{';
    uint64_t index = depth ? walk->values : 0;
    if (!mux_json_push_level(walk, mux_json_unescape(key, &walk->key), index) || walk->key.failed ||
        !mux_buffer_reserve(&walk->checker.closers, 1)) {
        mux_fail_memory(self->error);
        return true;
    }
    if (walk->guide->states[walk->levels.items[depth].state].is_closed) {
        mux_json_pop_levels(walk);
        return false;
    }
    if (depth)
        walk->levels.items[depth - 1].items++;
    walk->values = index + 1;
    mux_buffer_put(&walk->checker.closers, is_object ? '}' : ']');
    walk->checker.expected = is_object ? MUX_JSON_FIRST_KEY : MUX_JSON_FIRST_ITEM;
    mux_stream_skip(self->stream, bracket + 1);
    return true;
}

static void skim(run *self, size_t size) {
    mux_json_kernels_for(self->stream->load.isa)
        ->skim(&self->skim, mux_json_up_to(self->stream->source.window, size), self->target);
}

/* Takes the rest of the input, for the scanner to judge. */
static size_t take_rest(const run *self) {
    mux_source *source = &self->stream->source;
    if (!mux_source_fill(source, SIZE_MAX, SIZE_MAX, self->error))
        return 0;
    self->walk->at_end = true;
    return source->window.size;
}

/* Punctuation after a document is a fault in it, so it joins the run. So do the input's last
 * blanks. */
static size_t finish_documents(const run *self, size_t size) {
    const mux_source *source = &self->stream->source;
    size_t next = mux_json_skip_blanks(source->window, size);
    self->walk->checker.expected = MUX_JSON_SEPARATOR;
    self->walk->at_end = next == source->window.size && source->at_end;
    return self->walk->at_end                            ? next
           : mux_json_is_continued(source->window, next) ? next + 1
                                                         : size;
}

static size_t finish_items(const run *self) {
    mux_json_walk *walk = self->walk;
    walk->levels.items[walk->levels.count - 1].items += self->skim.whole.items;
    walk->values += self->skim.whole.values;
    walk->checker.expected = self->skim.is_closed                   ? MUX_JSON_SEPARATOR
                             : self->form.shape == MUX_JSON_MEMBERS ? MUX_JSON_KEY
                                                                    : MUX_JSON_VALUE;
    walk->checker.closers.size -= self->skim.is_closed;
    mux_json_pop_levels(walk);
    return self->skim.whole.size;
}

/* For a run whose size the skim did not find. */
static size_t finish_at(run *self, size_t size) {
    if (self->skim.is_at_top)
        return finish_documents(self, size);
    self->skim = (mux_json_skim){.counts = true};
    self->target = SIZE_MAX;
    skim(self, size);
    return finish_items(self);
}

/* Sets `*size` to that of the first item and of as many more as are good and within reach. If the
 * first is not good, that is where its fault lies. */
static mux_json_token check_some(const run *self, size_t *size, mux_error *fault) {
    const mux_source *source = &self->stream->source;
    mux_json_checker checker = mux_json_new_checker(self->form, &self->stream->load);
    size_t depth = checker.closers.size;
    mux_str near = mux_json_up_to(source->window, self->reach);
    *size = 0;
    mux_json_token token =
        mux_json_check_item(&checker, source->window, source->at_end, size, fault);
    for (size_t at = *size;
         token == MUX_JSON_TOKEN_VALUE && at < self->target && at < near.size &&
         checker.closers.size == depth &&
         mux_json_check_item(&checker, near, false, &at, NULL) == MUX_JSON_TOKEN_VALUE &&
         (depth || !mux_json_is_continued(source->window, at));)
        *size = at;
    if (checker.closers.failed) {
        mux_fail_memory(fault);
        token = MUX_JSON_TOKEN_FAULT;
    }
    mux_buffer_free(&checker.closers);
    return token;
}

/* For a first item that the scanner would refuse: it is taken if repairs are enough, or skipped. */
static size_t pass_damage(run *self) {
    mux_source *source = &self->stream->source;
    mux_error fault;
    size_t size;
    mux_json_token token;
    while ((token = check_some(self, &size, &fault)) == MUX_JSON_TOKEN_PARTIAL)
        if (!mux_source_fill(source, 2 * source->window.size, 0, self->error))
            return 0;
    if (token == MUX_JSON_TOKEN_VALUE)
        return finish_at(self, size);
    mux_position_shift(mux_stream_position(self->stream), &fault);
    if (fault.code == MUX_ERROR_DOCUMENT && mux_json_can_skip(self->stream))
        mux_json_skip_damage(self->stream, size, &fault, self->notices, self->error);
    else
        *self->error = fault;
    return 0;
}

static bool verify(const run *self, size_t size, size_t *good) {
    return mux_json_verify(self->walk->tokens, mux_json_up_to(self->stream->source.window, size),
                           self->form, self->stream->load.isa, good);
}

/* After a skim that has found an end. */
static size_t finish(run *self) {
    size_t size = self->skim.whole.size, good;
    if (self->stream->load.recovers) {
        bool is_continued =
            self->skim.is_at_top && mux_json_is_continued(self->stream->source.window, size);
        if (!verify(self, size, &good) || is_continued)
            return good ? finish_at(self, good) : pass_damage(self);
    }
    return self->skim.is_at_top ? finish_documents(self, size) : finish_items(self);
}

/* Skims until an item ends, the input ends or `most` bytes have passed. False after a failure. */
static bool await_end(run *self, size_t most) {
    mux_source *source = &self->stream->source;
    for (size_t seen = 0;; seen = source->window.size) {
        if (!mux_source_fill(source, seen + 1, seen + self->reach / 2, self->error))
            return false;
        skim(self, most);
        if (self->skim.whole.size || source->window.size >= most || source->at_end)
            return true;
    }
}

/* Takes just the first item, however long. Damage could make a skim run on to the end of the input,
 * so with `recovers` the text is checked each time it has doubled. */
static size_t pass_long_item(run *self) {
    const mux_source *source = &self->stream->source;
    bool recovers = self->stream->load.recovers;
    self->target = 0;
    for (size_t most = self->reach, good;;) {
        bool is_over = source->at_end && most >= source->window.size;
        if (recovers && (is_over || (!verify(self, most, &good) && self->walk->tokens->has_fault)))
            return pass_damage(self);
        if (is_over)
            return take_rest(self);
        most = recovers ? 2 * most : SIZE_MAX;
        if (!await_end(self, most))
            return 0;
        if (self->skim.whole.size)
            return finish(self);
    }
}

size_t mux_json_pass_run(mux_stream *stream, mux_json_goal goal, mux_buffer *notices,
                         mux_error *error) {
    mux_json_walk *walk = stream->state;
    const mux_source *source = &stream->source;
    uint64_t left = goal.limit - source->position;
    run self = {stream,
                walk,
                mux_json_walk_form(stream),
                {.is_at_top = !walk->levels.count, .counts = goal.counts},
                .target = goal.size,
                .reach = left / 2 < goal.size ? left : 2 * goal.size,
                notices,
                error};
    walk->at_item = false;
    if (self.skim.is_at_top && source->at_end && !stream->load.recovers &&
        source->window.size <= self.reach)
        return take_rest(&self);
    if (!await_end(&self, self.reach))
        return 0;
    if (!self.skim.whole.size && source->window.size >= self.reach && enter(&self))
        return 0;
    if (self.form.shape == MUX_JSON_DOCUMENT)
        return take_rest(&self);
    return self.skim.whole.size ? finish(&self) : pass_long_item(&self);
}
