/* Sets of rules, through a scratch. */
#include <stdio.h>
#include <unistd.h>

#include "runtime/support/buffer.h"
#include "tests/api/helpers.h"

/* Each match as "kind name node's-name message;". */
static void expect_matches(const mux_query *query, const char *xml, const mux_options *options,
                           const char *expected) {
    mux_scratch *scratch = mux_scratch_new(NULL);
    for (int round = 0; round < 2; round++) {
        const mux_doc *doc = mux_scratch_parse(scratch, xml, strlen(xml), NULL, NULL);
        mux_error error;
        mux_batch *batch = mux_scratch_eval(scratch, query, doc, MUX_NO_NODE, options, &error);
        cr_assert(batch, "%s", error.message);
        mux_buffer found = {0};
        for (size_t i = 0; i < mux_batch_count(batch); i++) {
            const mux_rule *rule = mux_batch_rule(batch, i);
            cr_expect_eq(rule, mux_query_rule(query, rule->number));
            mux_buffer_printf(
                &found, "%d %s %s %s;", rule->kind, rule->name ? rule->name : "-",
                mux_node_name(doc, mux_batch_nodes(batch)[i], NULL),
                mux_batch_is_error(batch, i) ? "!" : mux_batch_message(batch, i, NULL, NULL));
        }
        cr_expect_str_eq(mux_buffer_terminate(&found), expected);
        cr_expect_null(mux_batch_rule(batch, mux_batch_count(batch)));
        cr_expect_null(mux_batch_message(batch, mux_batch_count(batch), NULL, NULL));
        mux_buffer_free(&found);
    }
    mux_scratch_free(scratch);
}

Test(rules, come_in_document_order_and_then_in_their_own) {
    mux_query *query =
        mux_compile_text(MUX_LANGUAGE_RULES, "k = //@k\nb = //b\nall = //*", NULL, NULL);
    expect_matches(query, "<a k='1'><b/></a>", NULL, "0 all a ;0 k k ;0 b b ;0 all b ;");
    cr_expect_str_eq(mux_query_rule(query, 1)->xpath, "//b");
    cr_expect_null(mux_query_rule(query, 3));

    mux_doc *doc = parse_doc("<a/>");
    mux_error error;
    cr_expect_null(mux_eval(query, doc, &error));
    cr_expect_eq(error.code, MUX_ERROR_ARGUMENT);
    mux_doc_free(doc);
    mux_query_free(query);
}

Test(rules, of_a_schema_have_messages_and_a_trace) {
    char path[] = "/tmp/mux-XXXXXX.sch";
    FILE *file = fdopen(mkstemps(path, 4), "w");
    fputs("<schema xmlns='http://purl.oclc.org/dsdl/schematron' queryBinding='xslt2'>"
          "<phase id='one'><active pattern='p'/></phase>"
          "<pattern id='p'><rule context='n'>"
          "<assert id='big' test='. > 1'>only <value-of select='.'/></assert></rule></pattern>"
          "<pattern><rule context='/'><report test='*'/></rule></pattern></schema>",
          file);
    fclose(file);
    mux_options *options = mux_options_new(NULL);
    cr_assert(mux_options_set_phase(options, "one", NULL));
    mux_query *query = mux_compile_file(MUX_LANGUAGE_AUTO, path, options, NULL);
    unlink(path);
    expect_matches(query, "<r><n>1</n><n>x</n><n>2</n></r>", NULL, "1 big n only 1;1 big n !;");
    mux_options_set_detail(options, MUX_DETAIL_TRACE, true);
    expect_matches(query, "<n>0</n>", options, "7 one  ;6 p  ;5 - n ;1 big n only 0;");
    mux_options_free(options);
    mux_query_free(query);
}
