#include "runtime/filter/svrl.h"

#include <stdlib.h>

#include "runtime/support/utf8.h"

typedef struct writer {
    mux_batch *batch;
    mux_buffer *out;
    mux_error *error;
} writer;

/* A batch is in document order, but a report goes pattern by pattern, so matches are sorted. */
typedef struct entry {
    size_t document, pattern, match;
} entry;

static int compare_entries(const void *left, const void *right) {
    const entry *a = left, *b = right;
    if (a->document != b->document)
        return a->document < b->document ? -1 : 1;
    if (a->pattern != b->pattern)
        return a->pattern < b->pattern ? -1 : 1;
    return a->match < b->match ? -1 : a->match > b->match;
}

/* Good for content and attributes. What XML cannot hold becomes U+FFFD. */
static void escape(mux_buffer *out, mux_str text) {
    for (size_t at = 0; at < text.size;) {
        uint32_t c;
        size_t size = mux_decode_character(text, at, &c);
        if (c == '<' || c == '>' || c == '&' || c == '"')
            mux_buffer_puts(out, c == '<'   ? "&lt;"
                                 : c == '>' ? "&gt;"
                                 : c == '&' ? "&amp;"
                                            : "&quot;");
        else if (c == '\t' || c == '\n' || c == '\r')
            mux_buffer_printf(out, "&#%u;", c);
        else
            mux_encode_character(out, !size || c < ' ' || c == 0xFFFE || c == 0xFFFF ? 0xFFFD : c);
        at += size ? size : 1;
    }
}

static void put_attribute(mux_buffer *out, const char *name, mux_str value) {
    mux_buffer_printf(out, " %s=\"", name);
    escape(out, value);
    mux_buffer_put(out, '"');
}

static void put_optional(mux_buffer *out, const char *name, const char *value) {
    if (value)
        put_attribute(out, name, mux_str_of(value));
}

static void start_element(mux_buffer *out, const char *element, const char *name_attribute,
                          const mux_rule *rule) {
    mux_buffer_printf(out, "  <svrl:%s", element);
    put_optional(out, name_attribute, rule->name);
    put_optional(out, "role", rule->role);
    put_optional(out, "flag", rule->flag);
}

static mux_str message_of(const writer *w, size_t match) {
    mux_str message = {0};
    message.data = mux_batch_message(w->batch, match, &message.size, NULL);
    return message;
}

static void put_text(const writer *w, size_t match) {
    mux_buffer_puts(w->out, "<svrl:text");
    put_optional(w->out, "xml:lang", mux_batch_rule(w->batch, match)->language);
    mux_buffer_put(w->out, '>');
    escape(w->out, message_of(w, match));
    mux_buffer_puts(w->out, "</svrl:text>");
}

static bool is_note(const mux_rule *rule) {
    return rule && (rule->kind == MUX_RULE_DIAGNOSTIC || rule->kind == MUX_RULE_PROPERTY);
}

static void write_note(const writer *w, size_t match) {
    const mux_rule *note = mux_batch_rule(w->batch, match);
    bool is_property = note->kind == MUX_RULE_PROPERTY;
    const char *element = is_property ? "property-reference" : "diagnostic-reference";
    mux_buffer_puts(w->out, "  ");
    start_element(w->out, element, is_property ? "property" : "diagnostic", note);
    mux_buffer_put(w->out, '>');
    put_text(w, match);
    mux_buffer_printf(w->out, "</svrl:%s>\n", element);
}

/* A report that cannot be evaluated counts as a failed assertion. */
static bool write_finding(const writer *w, size_t match) {
    const mux_rule *rule = mux_batch_rule(w->batch, match);
    bool is_report = rule->kind == MUX_RULE_REPORT && !mux_batch_is_error(w->batch, match);
    const char *element = is_report ? "successful-report" : "failed-assert";
    mux_str path;
    if (!(path.data = mux_batch_path(w->batch, match, &path.size, w->error)))
        return false;
    start_element(w->out, element, "id", rule);
    put_attribute(w->out, "location", path);
    put_optional(w->out, "test", rule->xpath);
    mux_buffer_puts(w->out, ">\n");
    for (size_t note = match + 1; is_note(mux_batch_rule(w->batch, note)); note++)
        write_note(w, note);
    mux_buffer_puts(w->out, "    ");
    put_text(w, match);
    mux_buffer_printf(w->out, "\n  </svrl:%s>\n", element);
    return true;
}

static void put_title(const writer *w, const char *name, size_t match) {
    if (message_of(w, match).size)
        put_attribute(w->out, name, message_of(w, match));
}

static bool write_entry(const writer *w, size_t match) {
    const mux_rule *rule = mux_batch_rule(w->batch, match);
    switch (rule->kind) {
    case MUX_RULE_SCHEMA:
        mux_buffer_puts(w->out, "<svrl:schematron-output"
                                " xmlns:svrl=\"http://purl.oclc.org/dsdl/svrl\"");
        put_title(w, "title", match);
        put_optional(w->out, "phase", rule->name);
        mux_buffer_puts(w->out, ">\n");
        return true;
    case MUX_RULE_PREFIX:
        start_element(w->out, "ns-prefix-in-attribute-values", "prefix", rule);
        put_attribute(w->out, "uri", message_of(w, match));
        break;
    case MUX_RULE_PATTERN:
        start_element(w->out, "active-pattern", "id", rule);
        put_title(w, "name", match);
        break;
    case MUX_RULE_CONTEXT:
        start_element(w->out, "fired-rule", "id", rule);
        put_optional(w->out, "context", rule->xpath);
        break;
    default:
        return is_note(rule) || write_finding(w, match);
    }
    mux_buffer_puts(w->out, "/>\n");
    return true;
}

bool mux_write_svrl(mux_batch *batch, mux_buffer *out, mux_error *error) {
    size_t count = mux_batch_count(batch), document = 0;
    /* Documents count from 1, so the spare entry of zeros ends the last one. */
    entry *entries = calloc(count + 1, sizeof *entries);
    if (!entries)
        return mux_fail_memory(error);
    for (size_t match = 0; match < count; match++) {
        const mux_rule *rule = mux_batch_rule(batch, match);
        document += rule->kind == MUX_RULE_SCHEMA;
        entries[match] = (entry){document, rule->pattern ? rule->pattern->number : 0, match};
    }
    qsort(entries, count, sizeof *entries, compare_entries);
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        ok = write_entry(&(writer){batch, out, error}, entries[i].match);
        if (entries[i + 1].document != entries[i].document)
            mux_buffer_puts(out, "</svrl:schematron-output>\n");
    }
    free(entries);
    return ok;
}
