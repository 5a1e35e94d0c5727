/* The functions that take a regular expression, and splitting at blanks. */
#include "runtime/expression/machine.h"
#include "runtime/value/text.h"

static bool push_words(ex_call *c, mux_str text) {
    for (size_t at = 0, start = 0; at <= text.size; at++) {
        if (at < text.size && !mux_is_blank(text.data[at]))
            continue;
        if (at > start)
            ex_push(c->out, ex_string(mux_text_part(text, start, at)));
        start = at + 1;
    }
    return true;
}

/* Gives a fault of the pattern the expression's text and the node's line. */
static bool blame(ex_call *c, const mux_error *fault) {
    if (fault->code == MUX_ERROR_MEMORY)
        return mux_fail_memory(c->m->error);
    const char *reason = strchr(fault->message, ' '); /* past the name of a function */
    return mux_ex_fail(c->m, "%s", reason ? reason + 1 : fault->message);
}

static bool find(ex_call *c, const mux_pattern *pattern, mux_str text, size_t from,
                 mux_groups *groups) {
    mux_error fault;
    return mux_matcher_find(&c->m->matcher, pattern, text, from, groups, &fault) ||
           blame(c, &fault);
}

static bool is_digit(mux_str text, size_t at) {
    return at < text.size && text.data[at] >= '0' && text.data[at] <= '9';
}

static bool check_replacement(ex_call *c, mux_str with) {
    for (size_t at = 0; at < with.size; at++) {
        bool is_escape = with.data[at] == '\\';
        if (is_escape ? ++at == with.size || (with.data[at] != '\\' && with.data[at] != '$')
                      : with.data[at] == '$' && !is_digit(with, at + 1))
            return mux_ex_fail(c->m, "in the replacement, write \\\\ for \\ and \\$ for $");
    }
    return true;
}

/* $12 is group 12 if there are so many, and otherwise group 1 and a 2. */
static void substitute(mux_str with, mux_str text, const mux_groups *groups, mux_buffer *out) {
    for (size_t at = 0; at < with.size; at++) {
        if (with.data[at] != '$') {
            at += with.data[at] == '\\';
            mux_buffer_put(out, with.data[at]);
            continue;
        }
        size_t group = (size_t)(with.data[++at] - '0');
        while (is_digit(with, at + 1) &&
               group * 10 + (size_t)(with.data[at + 1] - '0') < groups->in_pattern)
            group = group * 10 + (size_t)(with.data[++at] - '0');
        const size_t *ends = group < groups->count ? groups->ends + 2 * group : NULL;
        if (ends && ends[0] < ends[1])
            mux_buffer_append(out, text.data + ends[0], ends[1] - ends[0]);
    }
}

static bool split_or_replace(ex_call *c, const mux_pattern *pattern, bool is_literal) {
    mux_str text = c->values[0].text, with = c->values[2].text;
    bool replaces = c->expression->op == MUX_EXPR_REPLACE;
    mux_groups groups;
    if (!find(c, pattern, mux_str_of(""), 0, &groups) ||
        (replaces && !is_literal && !check_replacement(c, with)))
        return false;
    if (groups.count)
        return mux_ex_fail(c->m, "the pattern matches the empty string");
    mux_buffer *out = ex_start_building(c->m);
    for (size_t from = 0; text.size; from = groups.ends[1]) {
        if (!find(c, pattern, text, from, &groups))
            return false;
        if (groups.count && (groups.ends[1] <= groups.ends[0] || groups.ends[0] < from))
            return mux_ex_fail(c->m, "the pattern matches the empty string");
        mux_str between = mux_text_part(text, from, groups.count ? groups.ends[0] : text.size);
        if (replaces)
            mux_buffer_append(out, between.data, between.size);
        else
            ex_push(c->out, ex_string(between));
        if (!groups.count)
            break;
        if (replaces && is_literal)
            mux_buffer_append(out, with.data, with.size);
        else if (replaces)
            substitute(with, text, &groups, out);
    }
    return !replaces || ex_push_built(c);
}

bool mux_ex_pattern_function(ex_call *c) {
    const mux_expression *e = c->expression;
    if (e->operand_count == 1) {
        for (size_t i = 0; i < c->rows->count && (!i || e->op == MUX_EXPR_ID); i++)
            push_words(c, mux_ex_text(c->m, &c->rows->items[i]));
        return true;
    }
    size_t flags_at = e->op == MUX_EXPR_REPLACE ? 3 : 2;
    mux_str flags = e->operand_count > flags_at ? c->values[flags_at].text : mux_str_of("");
    mux_error fault;
    const mux_pattern *pattern =
        mux_matcher_compile(&c->m->matcher, c->values[1].text, flags, &fault);
    if (!pattern)
        return blame(c, &fault);
    if (e->op != MUX_TERM_MATCHES)
        return split_or_replace(c, pattern, memchr(flags.data, 'q', flags.size));
    bool found;
    return mux_matcher_run(&c->m->matcher, pattern, c->values[0].text, &found, &fault)
               ? ex_push(c->out, ex_boolean(found))
               : blame(c, &fault);
}
