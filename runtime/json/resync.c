#include "runtime/json/resync.h"

#include "runtime/json/lexical.h"

enum {
    CONVINCING_SIZE = 256 << 10, /* of good text after a fault */
    MOST_PASSES = 16             /* over the text, before trials stop overlapping */
};

typedef enum verdict {
    REJECTED,
    ACCEPTED,
    UNDECIDED
} verdict;

typedef struct trial {
    mux_json_damage damage; /* its fault moves on to that of each further broken item */
    mux_json_checker checker;
    size_t start;     /* of the first item */
    size_t at;        /* how far the checker has come */
    size_t whole_end; /* of the last whole item */
} trial;

static mux_json_token take_item(trial *self) {
    return mux_json_check_item(&self->checker, self->damage.text, self->damage.ends, &self->at,
                               NULL);
}

static bool is_convincing(const trial *self) {
    size_t from = self->start > self->damage.fault ? self->start : self->damage.fault;
    return self->at > from + CONVINCING_SIZE;
}

static void note_fault(trial *self) {
    if (self->at > self->damage.fault)
        self->damage.fault = self->at;
}

/* Whether the item or member that ends at this comma is a container. */
static bool ends_container(mux_str text, size_t comma) {
    while (mux_json_is_blank(text.data[--comma]))
        ;
    return (text.data[comma] | 0x20) == '}';
}

/* After the container's end, the document must go on well, or be cut short. The members after a
 * false end of an object would pass for its parent's, so there only the document's end convinces.
 */
static verdict try_rest(trial *self, bool was_array) {
    mux_str text = self->damage.text;
    if (self->at <= self->damage.fault)
        return REJECTED;
    while (self->checker.closers.size) {
        mux_json_token token =
            mux_json_check_token(&self->checker, text, self->damage.ends, &self->at, NULL);
        if (token == MUX_JSON_TOKEN_PARTIAL)
            return UNDECIDED;
        if (token == MUX_JSON_TOKEN_FAULT)
            return self->at == text.size ? ACCEPTED : REJECTED;
        if (is_convincing(self))
            return was_array ? ACCEPTED : REJECTED;
    }
    if (!self->damage.ends && mux_json_skip_blanks(text, self->at) == text.size)
        return UNDECIDED;
    return mux_json_is_continued(text, self->at) ? REJECTED : ACCEPTED;
}

/* Items that run into another fault count from the first container on: scalars with commas between
 * them may well be the inside of a string. */
static verdict try_items(trial *self) {
    size_t depth = self->checker.closers.size, first_container = 0;
    bool is_array = self->checker.closers.data[depth - 1] == ']';
    self->checker.expected = is_array ? MUX_JSON_VALUE : MUX_JSON_KEY;
    for (mux_json_token token; (token = take_item(self)) != MUX_JSON_TOKEN_FAULT;) {
        if (token == MUX_JSON_TOKEN_PARTIAL)
            return UNDECIDED;
        size_t start = mux_json_skip_blanks(self->damage.text, self->whole_end);
        self->whole_end = self->at;
        if (self->checker.closers.size < depth)
            return try_rest(self, is_array);
        if (is_convincing(self))
            return ACCEPTED;
        if (!first_container && ends_container(self->damage.text, self->at - 1))
            first_container = start;
    }
    if (first_container && self->whole_end > self->damage.fault) {
        self->start = first_container;
        return ACCEPTED;
    }
    if (self->checker.closers.size > depth)
        note_fault(self);
    return REJECTED;
}

static bool is_line_end(char byte) {
    return byte == '\n' || byte == '\r';
}

/* A document must have lines of its own, or pass the fault and be followed by another. */
static verdict try_document(trial *self) {
    mux_str text = self->damage.text;
    self->checker.expected = MUX_JSON_VALUE;
    mux_json_token token = take_item(self);
    size_t next = mux_json_skip_blanks(text, self->at);
    if (token == MUX_JSON_TOKEN_PARTIAL || (next == text.size && !self->damage.ends))
        return UNDECIDED;
    if (self->checker.closers.size) {
        note_fault(self);
        return REJECTED;
    }
    self->whole_end = self->at;
    if (token == MUX_JSON_TOKEN_FAULT)
        return REJECTED;
    bool has_own_lines = self->start && is_line_end(text.data[self->start - 1]) &&
                         (next == text.size || is_line_end(text.data[self->at]));
    bool is_followed = next == text.size || (text.data[next] | 0x20) == '{';
    return has_own_lines || (is_followed && self->at > self->damage.fault) ? ACCEPTED : REJECTED;
}

/* Where the next item might start, or the text's size. */
static size_t next_candidate(const mux_json_damage *damage, size_t at) {
    mux_str text = damage->text;
    bool is_top = !damage->around->closers.size;
    while (at < text.size && (is_top ? (text.data[at] | 0x20) != '{' : text.data[at] != ','))
        at++;
    return is_top || at == text.size ? at : mux_json_skip_blanks(text, at + 1);
}

static size_t search(trial *self) {
    const mux_json_damage *damage = &self->damage;
    const mux_buffer *around = &damage->around->closers;
    for (size_t at = 0, spent = 0;;) {
        self->start = self->at = self->whole_end = next_candidate(damage, at);
        if (self->start == damage->text.size)
            return damage->ends ? self->start : MUX_JSON_NEEDS_MORE;
        self->checker.closers.size = 0;
        mux_buffer_append(&self->checker.closers, around->data, around->size);
        if (self->checker.closers.failed)
            return 0;
        verdict found = around->size ? try_items(self) : try_document(self);
        if (found != REJECTED)
            return found == ACCEPTED ? self->start : MUX_JSON_NEEDS_MORE;
        spent += self->at - self->start;
        at = spent / MOST_PASSES > self->at ? self->at : self->whole_end;
        at += !around->size && at == self->start;
    }
}

bool mux_json_resync(const mux_json_damage *damage, size_t *start) {
    trial self = {.damage = *damage, .checker = *damage->around};
    self.checker.closers = (mux_buffer){0};
    *start = search(&self);
    bool has_memory = !self.checker.closers.failed;
    mux_buffer_free(&self.checker.closers);
    return has_memory;
}
