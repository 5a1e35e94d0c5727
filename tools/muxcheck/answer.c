#include "tools/muxcheck/answer.h"

#include <inttypes.h>

#include "runtime/support/file.h"

static const char *const words[] = {[YES] = "yes", [NO] = "no", [UNKNOWN] = "unknown"};

/* A line of text, or a member of the object. Nothing for a NULL value. */
static void add_detail(mux_buffer *out, bool json, const char *label, const char *value) {
    if (!value)
        return;
    if (!json) {
        mux_buffer_printf(out, "%s: %s\n", label, value);
        return;
    }
    mux_buffer_printf(out, ",\"%s\":", label);
    mux_buffer_quote(out, mux_str_of(value));
}

static void add_parameters(mux_buffer *out, bool json, mux_str all) {
    for (const char *name = all.data; name < all.data + all.size;) {
        const char *value = name + strlen(name) + 1;
        if (json) {
            mux_buffer_puts(out, name == all.data ? ",\"parameters\":{" : ",");
            mux_buffer_quote(out, mux_str_of(name));
            mux_buffer_put(out, ':');
        } else {
            mux_buffer_printf(out, "$%s: ", name);
        }
        mux_buffer_quote(out, mux_str_of(value));
        name = value + strlen(value) + 1;
        mux_buffer_puts(out, !json ? "\n" : name == all.data + all.size ? "}" : "");
    }
}

static void add_details(mux_buffer *out, bool json, const answer *found) {
    add_detail(out, json, "path", found->example.path);
    add_detail(out, json, "context", found->example.context_path);
    add_parameters(out, json, mux_buffer_str(&found->example.parameters));
    add_detail(out, json, "violation", found->violation.code ? found->violation.message : NULL);
    add_detail(out, json, "only_in", found->only_in);
    add_detail(out, json, "reason", found->verdict == UNKNOWN ? found->reason.message : NULL);
}

static void write_text(mux_buffer *out, const answer *found) {
    static const mux_style styles[] = {
        [YES] = MUX_STYLE_SUCCESS, [NO] = MUX_STYLE_ERROR, [UNKNOWN] = MUX_STYLE_WARNING};
    mux_buffer_puts(out, words[found->verdict]);
    paint_output(out, 0, styles[found->verdict]);
    mux_buffer_put(out, '\n');
    size_t start = out->size;
    mux_buffer_append(out, found->example.xml.data, found->example.xml.size);
    paint_output(out, start, MUX_STYLE_XML);
    for (size_t i = 0; i < found->certain.count; i++)
        mux_buffer_printf(out, "%s\n", found->certain.items[i]);
    add_details(out, false, found);
}

static void write_json(mux_buffer *out, const answer *found) {
    const witness *example = &found->example;
    mux_buffer_printf(out, "{\"answer\":\"%s\",\"solve_ms\":%.3f,\"confirm_ms\":%.3f",
                      words[found->verdict], found->solve_ms, found->confirm_ms);
    if (example->xml.size) {
        mux_buffer_puts(out, ",\"witness\":");
        mux_buffer_quote(out, (mux_str){example->xml.data, example->xml.size - 1});
    }
    if (example->path)
        mux_buffer_printf(out, ",\"node\":%" PRId64, example->index);
    if (found->is_list) {
        mux_buffer_puts(out, ",\"certain\":[");
        for (size_t i = 0; i < found->certain.count; i++) {
            mux_buffer_puts(out, i ? "," : "");
            mux_buffer_quote(out, mux_str_of(found->certain.items[i]));
        }
        mux_buffer_put(out, ']');
    }
    mux_buffer_puts(out, found->assumes_prefixes ? ",\"assumes_prefixes\":true" : "");
    mux_buffer_puts(out, found->assumes_spacing ? ",\"assumes_spacing\":true" : "");
    mux_buffer_puts(out,
                    found->assumes_types || found->assumes_plain ? ",\"assumes_types\":true" : "");
    add_detail(out, true, "wildcard_only", found->wildcard_name);
    mux_buffer_puts(out, found->is_vacuous ? ",\"vacuous\":true" : "");
    add_detail(out, true, "omits_default", found->omitted_default);
    add_details(out, true, found);
    mux_buffer_puts(out, "}\n");
    paint_output(out, 0, MUX_STYLE_JSON);
}

static void print_notes(const answer *found) {
    if (found->has_parameters && found->example.xml.size)
        complain("note: in this example, each %s$parameter has its own name for a value",
                 found->example.parameters.size ? "other " : "");
    if (found->wildcard_name)
        complain("note: the schema admits '%s' here only through a wildcard or an untyped "
                 "element; is it misspelt?",
                 found->wildcard_name);
    if (found->omitted_default)
        complain("note: this example leaves out @%s, and may fail where the schema's default is "
                 "filled in",
                 found->omitted_default);
    if (found->assumes_prefixes)
        complain("note: this assumes that documents write each name with the prefix that the "
                 "queries use, or none if they use none; --any-prefix drops that");
    if (found->assumes_spacing)
        complain(
            "note: this assumes that enumerated, fixed and Boolean values have no extra blanks; "
            "--any-spacing drops that");
    if (found->assumes_types)
        complain(
            "note: this assumes that no xsi:type respells a value, or gets an undeclared element "
            "past a strict wildcard; --any-type drops that");
    if (found->assumes_plain)
        complain(
            "note: this assumes that documents have xsi:type only where the old schema needs it, "
            "and against a DTD no xmlns, xsi or comment in an empty element");
    if (found->is_vacuous)
        complain("note: no document meets the constraints, so this says nothing about the queries");
}

int give_answer(const request *asked, const answer *found) {
    mux_str xml = mux_buffer_str(&found->example.xml);
    mux_error error;
    if (asked->witness_path && xml.size &&
        !mux_write_file(asked->witness_path, xml, false, &error)) {
        report_error(&error);
        return MUX_EXIT_TROUBLE;
    }
    mux_buffer out = {0};
    (asked->json ? write_json : write_text)(&out, found);
    bool ok = print_text(&out);
    print_notes(found);
    return ok ? (int)found->verdict : MUX_EXIT_TROUBLE;
}

void answer_free(answer *found) {
    witness_free(&found->example);
    free(found->certain.items);
}
