/* Known answers: small documents from a table, and large ones at the limits. */
#include <criterion/criterion.h>
#include <stdio.h>

#include "runtime/xml/libxml/parser.h"
#include "tests/support/cases.h"
#include "tests/xml/compare.h"

static mux_str unescape(const char *text, mux_buffer *out) {
    out->size = 0;
    for (; *text; text++) {
        char byte = *text;
        if (byte == '\\' && *++text == 'x') {
            byte = (char)strtol((char[]){text[1], text[2], '\0'}, NULL, 16);
            text += 2;
        } else if (byte == '\\') {
            byte = (char)(*text == 'n' ? '\n' : *text == 'r' ? '\r' : '\t');
        }
        mux_buffer_put(out, byte);
    }
    return (mux_str){mux_buffer_terminate(out), out->size};
}

static const char *written(const mux_tree *tree, uint32_t node, mux_buffer *out) {
    mux_write_cursor cursor = {0};
    out->size = 0;
    tree->syntax->write(tree, node, &cursor, out);
    mux_buffer_free(&cursor.memory);
    return mux_buffer_terminate(out);
}

Test(load, cases) {
    case_table table = cases_read("tests/cases/xml.tsv", 3);
    comparison run = {.options = {.view = MUX_VIEW_ALL, .advises_flags = true}};
    mux_buffer document = {0}, expected = {0}, got = {0};
    FOR_EACH_CASE (row, table) {
        const char *complaint = compare_loaders(&run, unescape(row->fields[0], &document));
        cr_expect(!complaint, "line %u: %s", row->line, complaint);
        unescape(row->fields[2], &expected);
        char place[48];
        (void)snprintf(place, sizeof place, "%d:%d", (int)run.error.line, (int)run.error.column);
        const char *outcome = run.accepted ? run.storage.loader : place;
        const char *text = run.accepted ? written(&run.storage.tree, 0, &got) : run.error.message;
        /* The table has the words and columns of libxml2 2.9. */
        if (LIBXML_VERSION >= 21000 && !run.accepted &&
            strtoull(row->fields[1], NULL, 10) == run.error.line && run.error.line)
            continue;
        cr_expect(strcmp(outcome, row->fields[1]) == 0 &&
                      (run.accepted ? strcmp(text, expected.data) == 0
                                    : strstr(text, expected.data) != NULL),
                  "line %u: %s %s", row->line, outcome, text);
    }
    mux_buffer_free(&document);
    mux_buffer_free(&expected);
    mux_buffer_free(&got);
    comparison_free(&run);
    cases_free(&table);
}

Test(load, elements_stand_alone_and_know_their_lines) {
    const char *document =
        "<!DOCTYPE a [<!ENTITY e '\n<e/>\n'>]>\r\n"
        "<a\r\nxmlns='d' xmlns:p='1'><b xmlns:p='2'>\r<c xmlns=''/></b>&e;\n<d/></a>";
    const struct {
        uint64_t line;
        const char *text;
    } expected[] = {{6, "<c xmlns:p=\"2\" xmlns=\"\"/>"},
                    {6, "<e xmlns=\"d\" xmlns:p=\"1\"/>"},
                    {7, "<d xmlns=\"d\" xmlns:p=\"1\"/>"}};
    mux_storage storage = {0};
    mux_buffer out = {0};
    const mux_tree *tree = &storage.tree;
    cr_assert(mux_xml_load(mux_str_of(document), &(mux_load_options){0}, &storage, NULL));
    for (uint32_t i = 0; i < MUX_COUNT_OF(expected); i++) {
        cr_expect_str_eq(written(tree, i + 3, &out), expected[i].text);
        cr_expect_eq(tree->syntax->line(tree, i + 3, &(mux_line_cursor){0}), expected[i].line);
    }
    mux_buffer_free(&out);
    mux_storage_free(&storage);
}

/* `part` is a format for its number. */
static void repeat(mux_buffer *out, const char *before, const char *part, int count) {
    mux_buffer_puts(out, before);
    for (int i = 0; i < count; i++)
        mux_buffer_printf(out, part, i);
}

Test(load, deep_wide_and_many_named) {
    enum {
        COUNT = 100000
    };
    mux_buffer text = {0}, out = {0};
    repeat(&text, "<top xmlns:p='u'>", "<n%d/>", COUNT);
    repeat(&text, "", "<a xmlns='v'><b p:k='%d'/>", COUNT);
    repeat(&text, "", "</a>", COUNT);
    repeat(&text, "<wide", " k%d=''", 5000);
    mux_buffer_puts(&text, "/></top>");
    for (int without_scanner = 0; without_scanner < 2; without_scanner++) {
        mux_storage storage = {0};
        const mux_tree *tree = &storage.tree;
        if (without_scanner && (int)COUNT > MUX_XML_ELEMENT_DEPTH)
            break;
        if (without_scanner) /* libxml2 seeks a prefix through all declarations in scope */
            for (char *at = text.data;
                 (at = memmem(at, text.size - (size_t)(at - text.data), "xmlns=", 6));)
                *at = 'X';
        mux_load_options options = {.without_scanner = without_scanner};
        cr_assert(mux_xml_load(mux_buffer_str(&text), &options, &storage, NULL));
        cr_expect(tree->node_count == 3 * COUNT + 3 && tree->label_count == COUNT + 5);
        cr_expect(mux_str_is(mux_tree_label(tree, COUNT + 1)->name, "n99999"));
        mux_write_cursor cursor = {0};
        for (uint32_t node = COUNT + 3; node < tree->node_count - 1; node += 2) {
            out.size = 0;
            tree->syntax->write(tree, node, &cursor, &out);
        }
        cr_expect_str_eq(mux_buffer_terminate(&out),
                         without_scanner ? "<b xmlns:p=\"u\" p:k=\"99999\"/>"
                                         : "<b xmlns:p=\"u\" xmlns=\"v\" p:k=\"99999\"/>");
        mux_buffer_free(&cursor.memory);
        mux_storage_free(&storage);
    }
    mux_buffer_free(&text);
    mux_buffer_free(&out);
}

static void expect_limit(mux_buffer *text, const char *end, const char *words) {
    mux_storage storage = {0};
    mux_error error;
    mux_buffer_puts(text, end);
    cr_expect(!mux_xml_load(mux_buffer_str(text), &(mux_load_options){0}, &storage, &error) &&
                  error.code == MUX_ERROR_LIMIT && strstr(error.message, words),
              "%s", end);
    mux_storage_free(&storage);
    mux_buffer_free(text);
}

Test(load, limits) {
    static const char *const uses[] = {"]><a>&e9;</a>", "]><a k='&e9;'/>",
                                       "<!ATTLIST a k CDATA '&e9;'><!ENTITY z ''>]><a/>",
                                       "<!ENTITY z \"<b k='&e9;'/>\">]><a>&z;</a>"};
    mux_buffer text = {0};
    for (size_t i = 0; i < MUX_COUNT_OF(uses); i++) {
        mux_buffer_printf(&text, "<!DOCTYPE a [<!ENTITY e0 '%05000d'>", 0);
        for (int level = 0; level < 9; level++) {
            mux_buffer_printf(&text, "<!ENTITY e%d '", level + 1);
            for (int copy = 0; copy < 10; copy++)
                mux_buffer_printf(&text, "&e%d;", level);
            mux_buffer_puts(&text, "'>");
        }
        expect_limit(&text, uses[i], "expand past");
    }
    mux_buffer_printf(&text, "<!DOCTYPE a [<!ATTLIST b k CDATA '%050000d'>]>", 0);
    repeat(&text, "<a>", "<b/>", 10000);
    expect_limit(&text, "</a>", "expand past");
    repeat(&text, "<a", " k%d=''", 65536);
    expect_limit(&text, "/>", "65535 attributes");
}

static bool loads(mux_buffer *text, const char *end, mux_error *error) {
    mux_storage storage = {0};
    mux_buffer_puts(text, end);
    bool is_loaded = mux_xml_load(mux_buffer_str(text),
                                  &(mux_load_options){.without_scanner = true}, &storage, error);
    mux_storage_free(&storage);
    mux_buffer_free(text);
    return is_loaded;
}

Test(load, nesting_up_to_the_limits_of_this_libxml2) {
    mux_buffer text = {0};
    mux_error error;
    for (int past = 0; past < 2; past++) {
        mux_buffer_puts(&text, "<!DOCTYPE a [<!ENTITY e1 'x'>");
        for (int level = 1; level < MUX_XML_ENTITY_DEPTH + past; level++)
            mux_buffer_printf(&text, "<!ENTITY e%d '&e%d;'>", level + 1, level);
        mux_buffer_printf(&text, "]><a>&e%d;", MUX_XML_ENTITY_DEPTH + past);
        cr_expect_eq(loads(&text, "</a>", &error), !past);
        cr_expect(!past || strstr(error.message, "in a loop, or more than"), "%s", error.message);
    }
    for (int past = 0; MUX_XML_ELEMENT_DEPTH < INT32_MAX && past < 2; past++) {
        repeat(&text, past ? "<a>" : "", "<a>", MUX_XML_ELEMENT_DEPTH);
        repeat(&text, "", "</a>", MUX_XML_ELEMENT_DEPTH);
        cr_expect_eq(loads(&text, past ? "</a>" : "", &error), !past);
        cr_expect(!past || error.code == MUX_ERROR_LIMIT);
    }
}

/* libxml2 2.11 has a lower limit of its own, and no way to raise it. */
Test(load, expansion_within_the_limit, .disabled = LIBXML_VERSION / 100 == 211) {
    mux_buffer text = {0};
    mux_error error;
    mux_buffer_printf(&text, "<!DOCTYPE a [<!ENTITY e '%030000d'>]>", 0);
    repeat(&text, "<a>", "&e;", 1000);
    cr_expect(loads(&text, "</a>", &error), "%s", error.message);
}
