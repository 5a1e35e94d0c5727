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

/* Whether the item or member that ends at this comma is an object with members, or where the broken
 * item is an array, one with items. */
static bool ends_record(mux_str text, size_t comma) {
    while (mux_is_blank(text.data[--comma]))
        ;
    char opener = text.data[0] == '[' ? '[' : '{', closer = opener == '[' ? ']' : '}';
    return text.data[comma] == closer && text.data[comma - 1] != opener;
}

/* After the container's end, the document must stay valid or be cut short. The members after a
 * false end of an object would pass for its parent's, so there only the document's end is proof. */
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

/* Items that run into another fault count from the first that looks like a record: scalars with
 * commas between them may well be the inside of a string. */
static verdict try_items(trial *self) {
    size_t depth = self->checker.closers.size, first_record = 0;
    bool is_array = self->checker.closers.data[depth - 1] == ']';
    for (mux_json_token token; (token = take_item(self)) != MUX_JSON_TOKEN_FAULT;) {
        if (token == MUX_JSON_TOKEN_PARTIAL)
            return UNDECIDED;
        size_t start = mux_json_skip_blanks(self->damage.text, self->whole_end);
        self->whole_end = self->at;
        if (self->checker.closers.size < depth)
            return try_rest(self, is_array);
        if (is_convincing(self))
            return ACCEPTED;
        if (!first_record && ends_record(self->damage.text, self->at - 1))
            first_record = start;
    }
    if (first_record && self->whole_end > self->damage.fault) {
        self->start = first_record;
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
    bool is_followed = next == text.size || mux_json_is_opener(text.data[next]);
    return has_own_lines || (is_followed && self->at > self->damage.fault) ? ACCEPTED : REJECTED;
}

/* Where the next item might start, or the text's size. */
static size_t next_candidate(const mux_json_damage *damage, size_t at) {
    mux_str text = damage->text;
    bool is_top = !damage->around->closers.size;
    while (at < text.size && (is_top ? !mux_json_is_opener(text.data[at]) : text.data[at] != ','))
        at++;
    return is_top || at == text.size ? at : mux_json_skip_blanks(text, at + 1);
}

/* For the item from `start` to just after its comma or bracket. */
static bool is_one_record_a_line(mux_str text, size_t start, size_t end) {
    while (start < end && !is_line_end(text.data[start]))
        start++;
    return mux_json_skip_blanks(text, start) + 1 >= end && ends_record(text, end - 1);
}

/* False without memory. */
static bool start_trial(trial *self, size_t start) {
    const mux_buffer *around = &self->damage.around->closers;
    self->start = self->at = self->whole_end = start;
    self->checker.closers.size = 0;
    mux_buffer_append(&self->checker.closers, around->data, around->size);
    self->checker.expected =
        around->size && around->data[around->size - 1] == '}' ? MUX_JSON_KEY : MUX_JSON_VALUE;
    return !self->checker.closers.failed;
}

/* The first whole item that starts a line in the broken one's column, before a line that starts
 * further left or closes the container; or 0. With no indentation to go by, it must also end on its
 * line. */
static size_t search_by_layout(trial *self) {
    const mux_json_damage *damage = &self->damage;
    const mux_buffer *around = &damage->around->closers;
    mux_str text = damage->text, near = mux_json_up_to(text, CONVINCING_SIZE);
    for (size_t line = 1, spent = 0; line < near.size && spent / MOST_PASSES < near.size; line++) {
        const char *feed = memchr(text.data + line - 1, '\n', near.size - line);
        if (!feed)
            break;
        line = (size_t)(feed + 1 - text.data);
        if (is_line_end(text.data[line]))
            continue;
        size_t start = mux_json_skip_blanks(text, line), column = start - line + 1;
        if (start == text.size)
            break;
        if (column < damage->column ||
            (column == 1 && text.data[start] == around->data[around->size - 1]))
            return 0;
        line = start;
        if (column > damage->column || !start_trial(self, start))
            continue;
        mux_json_token token = take_item(self);
        if (token == MUX_JSON_TOKEN_PARTIAL)
            return MUX_JSON_NEEDS_MORE;
        spent += self->at - start;
        if (token == MUX_JSON_TOKEN_VALUE &&
            (column > 1 || is_one_record_a_line(text, start, self->at)))
            return start;
    }
    return near.size < CONVINCING_SIZE && !damage->ends ? MUX_JSON_NEEDS_MORE : 0;
}

static size_t search(trial *self) {
    const mux_json_damage *damage = &self->damage;
    const mux_buffer *around = &damage->around->closers;
    for (size_t at = 0, spent = 0;;) {
        if (!start_trial(self, next_candidate(damage, at)))
            return 0;
        if (self->start == damage->text.size)
            return damage->ends ? self->start : MUX_JSON_NEEDS_MORE;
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
    *start = damage->around->closers.size ? search_by_layout(&self) : 0;
    if (!*start)
        *start = search(&self);
    bool has_memory = !self.checker.closers.failed;
    mux_buffer_free(&self.checker.closers);
    return has_memory;
}
