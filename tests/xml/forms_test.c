/* The library's whole documents take the forms that the filter does. */
#include <criterion/criterion.h>

#include "runtime/api/doc.h"

static void note_warning(void *log, const mux_error *warning) {
    mux_buffer_printf(log, "%d:%d %s\n", (int)warning->line, (int)warning->column,
                      warning->message);
}

/* Each root, printed, and then the warnings; or the error. Every view is loaded. */
static void expect(const char *text, mux_format format, bool recovers, const char *expected) {
    mux_buffer log = {0}, out = {0};
    mux_options *options = mux_options_new(NULL);
    mux_options_set_format(options, format);
    mux_options_set_recover(options, recovers);
    mux_options_set_warning_handler(options, note_warning, &log);
    mux_error error;
    mux_doc *doc = mux_doc_parse(text, strlen(text), options, &error);
    if (doc) {
        cr_assert(mux_doc_view_for(doc, MUX_VIEW_BASE | MUX_VIEW_CONTENT, NULL, NULL));
        const mux_tree *tree = mux_doc_view_for(doc, MUX_VIEW_ALL, NULL, NULL)->loaded.tree;
        mux_write_cursor cursor = {0};
        for (uint32_t root = 0; root < tree->root_count; root++) {
            tree->syntax->write(tree, tree->levels.order[root], &cursor, &out);
            mux_buffer_put(&out, '\n');
        }
        mux_buffer_free(&cursor.memory);
    } else {
        mux_buffer_puts(&out, error.message);
    }
    mux_buffer_append(&out, log.data, log.size);
    cr_expect_str_eq(mux_buffer_terminate(&out), expected);
    mux_doc_free(doc);
    mux_options_free(options);
    mux_buffer_free(&log);
    mux_buffer_free(&out);
}

Test(forms, documents_in_a_row_are_a_forest) {
    const char *text = "<a/>\n<?xml version='1.0' encoding='ISO-8859-1'?><b k='\xE9'/><c/>";
    expect(text, MUX_FORMAT_AUTO, false, "<a/>\n<b k=\"é\"/>\n<c/>\n");
    expect("<a/><b/>", MUX_FORMAT_XML, false, "Extra content at the end of the document");
}

Test(forms, repairs_and_oddities_are_told_once) {
    expect(
        "<a>\nx & y</a>", MUX_FORMAT_AUTO, true,
        "<a>\nx &amp; y</a>\n2:3 a bare & is read as text\n0:0 in all, 1 repaired and 0 skipped\n");
    expect("<a p:k='1'/>", MUX_FORMAT_AUTO, false,
           "<a p:k=\"1\"/>\n1:4 the prefix p is not declared; such names have no namespace\n");
}

Test(forms, html) {
    expect("<html><p>a<br>", MUX_FORMAT_AUTO, false, "<html><body><p>a<br></p></body></html>\n");
}

/* A small tree gets its attributes without a second load. */
Test(forms, a_widened_tree_is_the_one_that_a_load_gives) {
    const char *text = "<a xmlns:p='u' k='1'>t<b p:k='2' n=''><c/></b><!--c--><b xmlns:p='v' "
                       "p:k=''/></a><a k=''/>";
    mux_doc *widened = mux_doc_parse(text, strlen(text), NULL, NULL);
    mux_doc *loaded = mux_doc_parse(text, strlen(text), NULL, NULL);
    cr_assert(mux_doc_view_for(widened, MUX_VIEW_BASE | MUX_VIEW_CONTENT, NULL, NULL));
    const mux_tree *a = mux_doc_view_for(widened, MUX_VIEW_ALL, NULL, NULL)->loaded.tree;
    const mux_tree *b = mux_doc_view_for(loaded, MUX_VIEW_ALL, NULL, NULL)->loaded.tree;
    cr_assert(a->node_count == b->node_count && a->view == b->view);
    for (uint32_t node = 0; node < a->node_count; node++) {
        const mux_label *x = mux_tree_label(a, node), *y = mux_tree_label(b, node);
        cr_expect(x->kind == y->kind && mux_str_equal(x->name, y->name) &&
                  mux_str_equal(x->uri, y->uri));
        cr_expect(mux_tree_start(a, node) == mux_tree_start(b, node) &&
                  mux_tree_end(a, node) == mux_tree_end(b, node) &&
                  mux_tree_parent(a, node) == mux_tree_parent(b, node));
    }
    mux_doc_free(widened);
    mux_doc_free(loaded);
}
