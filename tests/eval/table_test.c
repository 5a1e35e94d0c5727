/* The case files, through every back end. */
#include <criterion/criterion.h>

#include "tests/eval/backends.h"
#include "tests/support/cases.h"

static void expect_answers(const char *path) {
    case_table table = cases_read(path, 3);
    const char **texts = calloc(table.rows.count, sizeof *texts);
    for (size_t i = 0; i < table.rows.count; i++)
        texts[i] = table.rows.items[i].fields[0];
    batch *compiled = batch_compile(texts, table.rows.count, BACKEND_COUNT);
    for (size_t i = 0; i < table.rows.count; i++) {
        const char *const *fields = table.rows.items[i].fields;
        mux_doc *doc = parse_document(fields[1]);
        batch_expect(compiled, i, doc, fields[2], fields[1]);
        mux_doc_free(doc);
    }
    batch_free(compiled);
    free(texts);
    cases_free(&table);
}

Test(tables, selection) {
    expect_answers("tests/cases/selection.tsv");
}

Test(tables, language) {
    expect_answers("tests/cases/muxpath.tsv");
}
