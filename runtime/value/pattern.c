#include "runtime/value/pattern.h"

#include <stdlib.h>

#include "runtime/support/regex.h"
#include "runtime/support/stack.h"

enum {
    KEPT_PATTERNS = 16,
    FIRST_STACK = 32 << 10,
    LARGEST_STACK = 256 << 20 /* address space, touched only as far as it is used */
};

struct mux_pattern {
    pcre2_code *code;
    bool is_native;
    mux_str text, flags; /* in `copies` */
    char copies[];
};

struct mux_matcher {
    pcre2_match_data *data;
    pcre2_match_context *context;
    pcre2_jit_stack *stack;
    mux_pattern *kept[KEPT_PATTERNS];
    size_t oldest;
};

static void fail_with(mux_error *error, mux_code code, const char *what, mux_str text, int status) {
    PCRE2_UCHAR words[160];
    pcre2_get_error_message(status, words, sizeof words);
    bool memory = status == PCRE2_ERROR_NOMEMORY || status == PCRE2_ERROR_HEAP_FAILED;
    mux_fail(error, memory ? MUX_ERROR_MEMORY : code, "matches(): %s '%.*s': %s", what,
             MUX_STR_ARG(text), (const char *)words);
}

static mux_str copy_to(char *out, mux_str text) {
    if (text.size)
        memcpy(out, text.data, text.size);
    return (mux_str){out, text.size};
}

typedef struct compilation {
    mux_pattern *pattern;
    uint32_t options;
    int status;
} compilation;

/* Both of PCRE2's compilers recurse into groups. */
static void compile(void *address) {
    compilation *job = address;
    mux_pattern *pattern = job->pattern;
    size_t offset, native_size = 0;
    pattern->code = mux_regex_compile(pattern->text, job->options, &job->status, &offset);
    if (pattern->code && pcre2_jit_compile(pattern->code, PCRE2_JIT_COMPLETE) == 0)
        pcre2_pattern_info(pattern->code, PCRE2_INFO_JITSIZE, &native_size);
    pattern->is_native = native_size > 0;
}

mux_pattern *mux_pattern_new(mux_str text, mux_str flags, mux_error *error) {
    uint32_t options;
    if (!mux_regex_options(flags, &options)) {
        mux_fail(error, MUX_ERROR_QUERY,
                 "matches(): expected flags among " MUX_REGEX_FLAGS ", found '%.*s'",
                 MUX_STR_ARG(flags));
        return NULL;
    }
    mux_pattern *pattern = malloc(sizeof *pattern + text.size + flags.size);
    if (!pattern) {
        mux_fail_memory(error);
        return NULL;
    }
    pattern->text = copy_to(pattern->copies, text);
    pattern->flags = copy_to(pattern->copies + text.size, flags);
    compilation job = {pattern, options, 0};
    mux_call_with_stack(text, compile, &job);
    if (pattern->code)
        return pattern;
    fail_with(error, MUX_ERROR_QUERY, "bad pattern", text, job.status);
    free(pattern);
    return NULL;
}

void mux_pattern_free(mux_pattern *pattern) {
    if (pattern)
        pcre2_code_free(pattern->code);
    free(pattern);
}

void mux_matcher_free(mux_matcher *matcher) {
    if (!matcher)
        return;
    for (size_t i = 0; i < KEPT_PATTERNS; i++)
        mux_pattern_free(matcher->kept[i]);
    pcre2_match_data_free(matcher->data);
    pcre2_match_context_free(matcher->context);
    pcre2_jit_stack_free(matcher->stack);
    free(matcher);
}

static mux_matcher *made(mux_matcher **address, mux_error *error) {
    if (*address)
        return *address;
    mux_matcher *matcher = calloc(1, sizeof *matcher);
    if (matcher && (matcher->data = pcre2_match_data_create(1, NULL)) &&
        (matcher->context = pcre2_match_context_create(NULL)))
        return *address = matcher;
    mux_matcher_free(matcher);
    mux_fail_memory(error);
    return NULL;
}

const mux_pattern *mux_matcher_compile(mux_matcher **matcher, mux_str text, mux_str flags,
                                       mux_error *error) {
    if (!made(matcher, error))
        return NULL;
    mux_pattern **kept = (*matcher)->kept;
    for (size_t i = 0; i < KEPT_PATTERNS && kept[i]; i++)
        if (mux_str_equal(kept[i]->text, text) && mux_str_equal(kept[i]->flags, flags))
            return kept[i];
    mux_pattern *pattern = mux_pattern_new(text, flags, error);
    if (pattern) {
        size_t place = (*matcher)->oldest++ % KEPT_PATTERNS;
        mux_pattern_free(kept[place]);
        kept[place] = pattern;
    }
    return pattern;
}

static int match(mux_matcher *matcher, const mux_pattern *pattern, mux_str subject, size_t from) {
    return (pattern->is_native ? pcre2_jit_match
                               : pcre2_match)(pattern->code, (PCRE2_SPTR)subject.data, subject.size,
                                              from, 0, matcher->data, matcher->context);
}

/* PCRE2's status; it has failed unless that is a match or PCRE2_ERROR_NOMATCH. */
static int search(mux_matcher *matcher, const mux_pattern *pattern, mux_str subject, size_t from,
                  mux_error *error) {
    int status = match(matcher, pattern, subject, from);
    if (status == PCRE2_ERROR_JIT_STACKLIMIT && !matcher->stack) {
        matcher->stack = pcre2_jit_stack_create(FIRST_STACK, LARGEST_STACK, NULL);
        pcre2_jit_stack_assign(matcher->context, NULL, matcher->stack);
        status = match(matcher, pattern, subject, from);
    }
    if (status < PCRE2_ERROR_NOMATCH)
        fail_with(error, MUX_ERROR_LIMIT, "gave up on the pattern", pattern->text, status);
    return status;
}

bool mux_matcher_run(mux_matcher **matcher, const mux_pattern *pattern, mux_str subject,
                     bool *found, mux_error *error) {
    if (!made(matcher, error))
        return false;
    int status = search(*matcher, pattern, subject, 0, error);
    *found = status >= 0;
    return status >= PCRE2_ERROR_NOMATCH;
}

bool mux_matcher_find(mux_matcher **matcher, const mux_pattern *pattern, mux_str subject,
                      size_t from, mux_groups *groups, mux_error *error) {
    mux_matcher *self = made(matcher, error);
    if (!self)
        return false;
    uint32_t count = 0;
    pcre2_pattern_info(pattern->code, PCRE2_INFO_CAPTURECOUNT, &count);
    if (pcre2_get_ovector_count(self->data) <= count) {
        pcre2_match_data *larger = pcre2_match_data_create(count + 1, NULL);
        if (!larger)
            return mux_fail_memory(error);
        pcre2_match_data_free(self->data);
        self->data = larger;
    }
    int status = search(self, pattern, subject, from, error);
    *groups = (mux_groups){pcre2_get_ovector_pointer(self->data), status > 0 ? (size_t)status : 0,
                           count + 1};
    return status >= PCRE2_ERROR_NOMATCH;
}
