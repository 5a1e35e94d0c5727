/* A compiled schema and libxml2's validators judge documents alike. */
#include <criterion/criterion.h>
#include <stdio.h>
#include <unistd.h>

#include "runtime/support/buffer.h"
#include "tests/schema/judges.h"
#include "tests/schema/writer.h"
#include "tests/support/cases.h"

#define W3C "/usr/share/xml/w3c-sgml-lib/schema/dtd/"
#define DOCBOOK "/usr/share/xml/docbook/schema/"

static void judge_random_documents(const char *path, unsigned rounds) {
    if (access(path, R_OK) != 0)
        cr_skip_test("there is no %s", path);
    judges both = judges_open(path);
    writer *w = writer_new(both.schema, 1);
    unsigned spared = 0, broken = 0;
    for (unsigned round = 0; round < rounds; round++) {
        bool slips = round % 4 != 0;
        const char *xml = random_document(w, slips);
        verdict expected = libxml2_verdict(&both, xml);
        if (!slips && expected > BAD_REFERENCE)
            cr_assert_fail("libxml2 rejects a walk of %s:\n%s", path, xml);
        if (expected != BAD_VALUE && mux_accepts(both.query, xml) != (expected != BAD_STRUCTURE))
            cr_assert_fail("under %s, only %s accepts\n%s", path,
                           expected == BAD_STRUCTURE ? "mux" : "libxml2", xml);
        spared += slips && expected <= BAD_REFERENCE;
        broken += expected == BAD_STRUCTURE;
    }
    cr_assert(spared > rounds / 20 && broken > rounds / 20, "%u valid, %u not", spared, broken);
    writer_free(w);
    judges_close(&both);
}

Test(agreement, library_dtd) {
    judge_random_documents(SAMPLES "library.dtd", 1000);
}

Test(agreement, content_models_and_values) {
    judge_random_documents(SAMPLES "models.xsd", 1000);
}

Test(agreement, derivation_and_substitution) {
    judge_random_documents(SAMPLES "shapes.xsd", 1000);
}

Test(agreement, wildcards_and_imports) {
    judge_random_documents(SAMPLES "open.xsd", 1000);
}

Test(agreement, xhtml) {
    judge_random_documents(W3C "REC-xhtml1-20020801/xhtml1-strict.dtd", 400);
}

Test(agreement, smil) {
    judge_random_documents(W3C "REC-smil-19980615/smil10.dtd", 400);
}

Test(agreement, docbook_dtd) {
    judge_random_documents(DOCBOOK "dtd/4.5/docbookx.dtd", 300);
}

Test(agreement, docbook_xsd) {
    judge_random_documents(DOCBOOK "xsd/5.0/docbook.xsd", 300);
}

Test(agreement, xmark) {
    const char *data = getenv("MUX_DATA");
    if (!data || !*data)
        cr_skip_test("MUX_DATA names no folder of outside data");
    char path[4096];
    snprintf(path, sizeof path, "%s/auction.dtd", data);
    judge_random_documents(path, 400);
}

static void judge_row(const judges *both, const char *path, const case_row *row) {
    const char *text = row->fields[2];
    int name_end = (int)strcspn(text, " />");
    mux_buffer out = {0};
    mux_buffer_printf(&out, "%.*s%s%s", name_end, text,
                      both->xsd ? " xmlns:s='urn:s' xmlns:o='urn:o'"
                                  " xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'"
                                : "",
                      text + name_end);
    const char *xml = mux_buffer_terminate(&out);
    bool valid = strcmp(row->fields[1], "valid") == 0;
    cr_expect(mux_accepts(both->query, xml) == valid, "mux, line %u: %s", row->line, text);

    mux_schema_source source = source_at(path, NULL);
    mux_error error = {0};
    if (source.language != MUX_SCHEMA_SDTD)
        cr_expect(validate_once(&source, mux_str_of(xml), &error) == valid &&
                      error.code == (valid ? MUX_OK : MUX_ERROR_DOCUMENT),
                  "libxml2, line %u: %s\n%s", row->line, text, error.message);
    mux_buffer_free(&out);
}

Test(agreement, chosen_documents) {
    case_table table = cases_read("tests/schema/documents.tsv", 3);
    judges both = {0};
    char path[4096];
    FOR_EACH_CASE (row, table) {
        if (row == table.rows.items || strcmp(row->fields[0], row[-1].fields[0]) != 0) {
            judges_close(&both);
            snprintf(path, sizeof path, "%s%s", SAMPLES, row->fields[0]);
            both = judges_open(path);
        }
        judge_row(&both, path, row);
    }
    judges_close(&both);
    cases_free(&table);
}

Test(agreement, elements_alone) {
    mux_schema_source source = source_at(SAMPLES "library.dtd", "book");
    mux_schema *schema = mux_schema_read(&source, NULL);
    mux_query *query = compile_schema(schema, MUX_SCHEMA_ELEMENTS);
    cr_expect(mux_accepts(query, "<book stray=''>text<title/><editor/></book>"));
    cr_expect_not(mux_accepts(query, "<book id='b'><title/></book>"));
    cr_expect_not(mux_accepts(query, "<title/>"));
    mux_query_free(query);
    mux_schema_free(schema);
}
