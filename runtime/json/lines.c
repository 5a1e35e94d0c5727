#include "runtime/json/lines.h"

#include "runtime/json/checker.h"
#include "runtime/json/kernels.h"
#include "runtime/json/lexical.h"
#include "runtime/json/repair.h"

bool mux_json_lines_end_with_cr(mux_str text, mux_isa isa) {
    mux_json_skim skim = {.is_at_top = true, .counts = true};
    if (!mux_json_kernels_for(isa)->skim(&skim, text, 0))
        return false;
    size_t end = skim.whole.size - 1;
    size_t next = mux_json_skip_blanks(text, end + !mux_is_blank(text.data[end]));
    return next < text.size && memchr(text.data + end, '\r', next - end) &&
           !memchr(text.data + end, '\n', next - end);
}

static size_t trim_blanks(mux_str text, size_t end) {
    while (end && mux_is_blank(text.data[end - 1]))
        end--;
    return end;
}

/* Whether the blanks from `start` to `end`, which hold a line end, lie between documents. No string
 * holds a line end, so inside a document there is always joining punctuation on one side. */
static bool is_break(mux_str text, size_t start, size_t end) {
    return !start || (end < text.size && !mux_json_is_continued(text, end) &&
                      !(text.data[start - 1] && strchr("[{,:", text.data[start - 1])));
}

size_t mux_json_next_break(mux_str text, size_t from, char line_end) {
    for (const char *found;
         from < text.size && (found = memchr(text.data + from, line_end, text.size - from));) {
        size_t at = (size_t)(found - text.data);
        from = mux_json_skip_blanks(text, at);
        if (is_break(text, trim_blanks(text, at), from))
            return at + 1;
    }
    return 0;
}

size_t mux_json_last_break(mux_str text, size_t from, char line_end) {
    size_t to = text.size;
    from = trim_blanks(text, from);
    for (const char *found;
         from < to && (found = memrchr(text.data + from, line_end, to - from));) {
        size_t at = (size_t)(found - text.data);
        to = trim_blanks(text, at);
        if (is_break(text, to, mux_json_skip_blanks(text, at)))
            return at + 1;
    }
    return 0;
}

/* Copies the good lines of a text, mends what it may, and leaves blanks for the rest. */
typedef struct salvager {
    mux_str rest;
    mux_position position; /* of `rest` */
    mux_json_form form;
    const mux_load_options *options;
    mux_storage *storage;
    const char *tried_end; /* of the last lines that were tried as documents that span lines */
} salvager;

static void pass(salvager *self, size_t size) {
    mux_position_advance(&self->position, mux_json_up_to(self->rest, size));
    self->rest = mux_json_from(self->rest, size);
}

static void copy(salvager *self, size_t size) {
    mux_buffer_append(&self->storage->rewritten, self->rest.data, size);
    pass(self, size);
}

static void blank_out(salvager *self, size_t size) {
    for (const char *at = self->rest.data; at < self->rest.data + size; at++)
        mux_buffer_put(&self->storage->rewritten, (char)(mux_is_blank(*at) ? *at : ' '));
    pass(self, size);
}

static bool verify(const salvager *self, mux_str text, mux_json_form form, size_t *good) {
    return mux_json_verify(mux_json_tokens_of(self->storage), text, form, self->options->isa, good);
}

static bool copy_spanning_documents(salvager *self) {
    if (!self->form.is_guessed || self->rest.data < self->tried_end)
        return false;
    size_t good, start = mux_json_skip_blanks(self->rest, 0);
    size_t size = mux_json_next_break(self->rest, start, mux_json_line_end(self->form));
    mux_str text = mux_json_up_to(self->rest, size ? size : SIZE_MAX);
    self->tried_end = text.data + text.size;
    if (!verify(self, text, mux_json_form_to_scan(self->form), &good))
        return false;
    copy(self, text.size);
    return true;
}

/* The first line, without its line end. */
static mux_str first_line(const salvager *self) {
    mux_str rest = self->rest;
    const char *end = memchr(rest.data, mux_json_line_end(self->form), rest.size);
    size_t size = end ? (size_t)(end - rest.data) : rest.size;
    return (mux_str){rest.data, size - (size && rest.data[size - 1] == '\r')};
}

/* A bracket alone on its line starts a document as jq prints it, whose fault lies further down. */
static void explain_spanning(const salvager *self, mux_str line, mux_error *fault) {
    size_t start = mux_json_skip_blanks(line, 0), good = 0;
    mux_error further;
    if (self->form.is_guessed && trim_blanks(line, line.size) == start + 1 &&
        mux_json_is_opener(line.data[start]) &&
        !mux_json_check(self->rest, mux_json_form_to_scan(self->form), self->options, &good,
                        &further))
        *fault = further;
}

/* False if the line ends the reading. */
static bool mend_line(salvager *self, bool skips, mux_error *failure) {
    mux_str line = first_line(self);
    mux_error fault;
    if (mux_json_check(line, self->form, self->options, &(size_t){0}, &fault)) {
        mux_json_repair(line, self->position, &self->storage->rewritten, &self->storage->notices);
        pass(self, line.size);
        return true;
    }
    if (!skips)
        explain_spanning(self, line, &fault);
    mux_position_shift(self->position, &fault);
    if (!skips || fault.code != MUX_ERROR_DOCUMENT) {
        *failure = fault;
        return false;
    }
    mux_add_notice(&self->storage->notices, MUX_NOTICE_SKIP, &fault);
    blank_out(self, line.size);
    return true;
}

bool mux_json_salvage_lines(mux_json_slice slice, mux_position start, bool skips,
                            const mux_load_options *options, mux_storage *storage,
                            mux_error *failure) {
    mux_buffer *mended = &storage->rewritten;
    mux_buffer_clear(mended);
    salvager self = {slice.text, start, slice.form, options, storage, slice.text.data};
    for (bool goes_on = true; goes_on;) {
        size_t good;
        bool is_good = verify(&self, self.rest, self.form, &good);
        copy(&self, is_good ? self.rest.size : good);
        if (mended->failed || mux_json_tokens_of(storage)->lacks_memory)
            return mux_fail_memory(failure);
        goes_on = !is_good && (copy_spanning_documents(&self) || mend_line(&self, skips, failure));
    }
    slice.text = mux_buffer_str(mended);
    slice.form = mux_json_form_to_scan(slice.form);
    return mux_json_scan_again(&slice, options, storage, failure);
}
