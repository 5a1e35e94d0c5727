/* A rough reading of a pattern's text, to find its default priority and to spare the solver pairs
 * of rules that plainly cannot overlap. The solver gets each alternative through the real parser.
 */
#include "tools/muxcheck/lint/rules.h"

#include <math.h>

#include "runtime/support/name.h"

static mux_str part(mux_str text, size_t start, size_t end) {
    return mux_str_trim((mux_str){text.data + start, end - start});
}

/* The first `wanted` from `at` on that is outside all quotes and brackets; or the end. */
static size_t find_outside(mux_str text, size_t at, char wanted) {
    char quote = '\0';
    for (size_t depth = 0; at < text.size; at++) {
        char byte = text.data[at];
        if (!quote && !depth && byte == wanted)
            break;
        if (quote ? byte == quote : byte == '"' || byte == '\'')
            quote = (char)(quote ? '\0' : byte);
        depth += !quote && (byte == '[' || byte == '(');
        depth -= !quote && depth && (byte == ']' || byte == ')');
    }
    return at;
}

static bool take(mux_str *text, const char *start) {
    size_t size = strlen(start);
    if (text->size < size || memcmp(text->data, start, size) != 0)
        return false;
    *text = part(*text, size, text->size);
    return true;
}

/* False for anything but a node test on the child or the attribute axis. `priority` is XSLT's
 * default for that test alone: 0 for a name, -0.25 for p:* or *:name, and -0.5 for * or node(). */
static bool read_step(mux_str text, step *out, double *priority) {
    size_t end = find_outside(text, 0, '[');
    *out = (step){MUX_ELEMENT, .test = part(text, 0, end)};
    mux_str test = out->test;
    if (take(&test, "@") || (!take(&test, "child::") && take(&test, "attribute::")))
        out->kinds = MUX_ATTRIBUTE;
    *priority = -0.5;
    size_t size = mux_name_size(test, 0);
    if (size < test.size && test.data[size] == '(') {
        if (out->kinds == MUX_ELEMENT)
            out->kinds = mux_str_is(test, "text()") ? MUX_TEXT : MUX_ELEMENT | MUX_VIEW_CONTENT;
        *priority = find_outside(test, size + 1, ')') > size + 2 ? 0 : -0.5;
        return mux_str_is_among((mux_str){test.data, size},
                                mux_str_of("node|text|comment|processing-instruction"));
    }
    size += !size && test.size && test.data[0] == '*';
    bool has_prefix = size && size < test.size && test.data[size] == ':';
    mux_str local = has_prefix ? part(test, size + 1, test.size) : test;
    bool is_name = local.size && mux_name_size(local, 0) == local.size;
    if (is_name)
        out->name = local;
    if (is_name || has_prefix)
        *priority = is_name && test.data[0] != '*' ? 0 : -0.25;
    return is_name || mux_str_is(local, "*");
}

/* Returns the default priority. */
static double read_steps(rule *r) {
    mux_str text = r->pattern;
    double priority = 0.5;
    bool is_path = true; /* and no expression with an operator, as XSLT 3 allows */
    for (size_t at = 0, end; at < text.size; at = end + 1) {
        end = find_outside(text, at, '/');
        mux_str written = part(text, at, end);
        memmove(r->steps + 1, r->steps, (MOST_STEPS - 1) * sizeof *r->steps);
        bool is_step = read_step(written, r->steps, &priority);
        r->step_count = is_step ? r->step_count + (r->step_count < MOST_STEPS) : 0;
        is_path &= find_outside(written, 0, ' ') == written.size;
        if (!is_step || at || r->steps->test.size < written.size)
            priority = 0.5;
    }
    r->step_count = is_path ? r->step_count : 0;
    return priority;
}

void add_alternatives(rule_set *set, rule whole) {
    whole.source = set->source_count++;
    for (size_t at = 0, end; at <= whole.pattern.size; at = end + 1) {
        end = find_outside(whole.pattern, at, '|');
        rule one = whole;
        one.label = one.pattern = mux_arena_str(&set->arena, part(whole.pattern, at, end));
        double usual = read_steps(&one);
        one.priority = isnan(one.priority) ? usual : one.priority;
        set->arena.failed |= !MUX_PUSH(set->rules, one);
    }
}

bool may_overlap(const rule *a, const rule *b) {
    for (size_t i = 0; i < a->step_count && i < b->step_count; i++) {
        step one = a->steps[i], other = b->steps[i];
        if (!(one.kinds & other.kinds) ||
            (one.name.size && other.name.size && !mux_str_equal(one.name, other.name)))
            return false;
    }
    return true;
}
