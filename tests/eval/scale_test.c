/* Trees and queries too large for the naive evaluator, whose answers can be worked out by hand. */
#include <criterion/criterion.h>

#include "runtime/support/buffer.h"
#include "tests/eval/backends.h"

static void repeat(mux_buffer *text, const char *piece, size_t times) {
    for (size_t i = 0; i < times; i++)
        mux_buffer_puts(text, piece);
}

/* The query must select first, first + step, ... up to last. */
static void expect_series(const char *query, mux_buffer *xml, size_t first, size_t step,
                          size_t last) {
    mux_buffer expected = {0};
    for (size_t index = first; index <= last; index += step)
        mux_buffer_printf(&expected, index == first ? "%zu" : " %zu", index);
    batch *compiled = batch_compile(&query, 1, 1);
    mux_doc *doc = parse_document(mux_buffer_terminate(xml));
    batch_expect(compiled, 0, doc, mux_buffer_terminate(&expected), "a large tree");
    mux_doc_free(doc);
    batch_free(compiled);
    mux_buffer_free(&expected);
}

Test(scale, zigzags_through_siblings) {
    mux_buffer xml = {0};
    mux_buffer_puts(&xml, "<r><s/>");
    repeat(&xml, "<a/>", 99998);
    mux_buffer_puts(&xml, "<e/></r>");
    expect_series("$X : { lfp { $X = s | <left; left; left; right>$X } }", &xml, 1, 1, 1);
    expect_series("$X : { lfp { $X = s | <right; left; left; left>$X } }", &xml, 1, 2, 99999);
    expect_series("$X : { lfp { $X = e | <left; right; right; right; right>$X } }", &xml, 4, 3,
                  100000);
    expect_series("$X : { gfp { $X = !e & [left; right; right; right]$X & <left>true } }", &xml, 3,
                  2, 99999);
    expect_series("<left+>s & <right+>e", &xml, 2, 1, 99999);
    expect_series("$X : { lfp { $X = !<parent>true & [child]$Y, $Y = !$Z | $X }, lfp { $Z = z } }",
                  &xml, 0, 1, 0);
    mux_buffer_free(&xml);
}

/* Each step goes down, right and up again, against the direction of any one sweep. */
Test(scale, zigzags_between_levels) {
    mux_buffer xml = {0};
    mux_buffer_puts(&xml, "<r>");
    repeat(&xml, "<a><b/></a>", 30000);
    mux_buffer_puts(&xml, "<e/></r>");
    expect_series("$X : { lfp { $X = e | <child; parent; right>$X } }", &xml, 1, 2, 60001);
    mux_buffer_free(&xml);
}

Test(scale, deep_chain) {
    mux_buffer xml = {0};
    repeat(&xml, "<a>", 100000);
    mux_buffer_puts(&xml, "<e/>");
    repeat(&xml, "</a>", 100000);
    expect_series("<descendant>e", &xml, 0, 1, 99999);
    expect_series("<(parent; parent)*>[parent]false", &xml, 0, 2, 100000);
    expect_series("$X : { lfp { $X = e | <child>true & [child][child]$X & !<child>e } }", &xml, 0,
                  2, 100000);
    expect_series("$X : { lfp { $X = e | <child; child; parent; child>$X } }", &xml, 0, 2, 100000);
    expect_series("xpath('//e/ancestor::a[5000]')", &xml, 95000, 1, 95000);
    expect_series("xpath('//*[ancestor::a[position() mod 7 = 0][not(parent::*)]]')", &xml, 7, 7,
                  100000);
    mux_buffer_free(&xml);
}

Test(scale, large_positions) {
    mux_buffer xml = {0};
    mux_buffer_puts(&xml, "<r>");
    repeat(&xml, "<a/><b/>", 10000);
    mux_buffer_puts(&xml, "</r>");
    expect_series("xpath('/r/a[5000]')", &xml, 9999, 1, 9999);
    expect_series("xpath('/r/b[last() - 5000]')", &xml, 10000, 1, 10000);
    expect_series("xpath('/r/a[position() mod 100 = 1]')", &xml, 1, 200, 20000);
    expect_series("xpath('/r/b[1]/following-sibling::a[4500]')", &xml, 9001, 1, 9001);
    expect_series("xpath('//*[count(b) = 10000]')", &xml, 0, 1, 0);
    mux_buffer_free(&xml);
}

Test(scale, more_names_than_codes) {
    mux_buffer xml = {0};
    mux_buffer_puts(&xml, "<r>");
    for (int name = 1; name <= 70000; name++)
        mux_buffer_printf(&xml, "<n%d/>", name);
    mux_buffer_puts(&xml, "</r>");
    expect_series("n253 | n254 | n255 | n256 | n257", &xml, 253, 1, 257);
    expect_series("n1 | n65537 | absent", &xml, 1, 65536, 65537);
    expect_series("<left+>n69990 & !n70000 & !absent", &xml, 69991, 1, 69999);
    mux_buffer_free(&xml);
}

/* Names past the tree's codes get new ones, 255 to a plane, unless they overlap. */
Test(scale, more_names_than_a_plane_has_codes) {
    mux_buffer xml = {0}, query = {0};
    mux_buffer_puts(&xml, "<r xmlns:p='urn:p'>");
    for (int name = 1; name <= 2000; name++)
        mux_buffer_printf(&xml, name <= 1900 ? "<n%d/>" : "<p:n%d/>", name);
    mux_buffer_puts(&xml, "</r>");
    mux_buffer_puts(&query, "false");
    for (int name = 2; name <= 1800; name += 2)
        mux_buffer_printf(&query, " | n%d", name);
    expect_series(mux_buffer_terminate(&query), &xml, 2, 2, 1800);
    expect_series("!p:n1901 & xpath('//p:*') & !p:n2000", &xml, 1902, 1, 1999);
    mux_buffer_free(&query);
    mux_buffer_free(&xml);
}

Test(scale, long_query) {
    mux_buffer xml = {0}, query = {0};
    mux_buffer_puts(&xml, "<r>");
    repeat(&xml, "<a/>", 30000);
    mux_buffer_puts(&xml, "</r>");
    repeat(&query, "<right><right><left>", 5000);
    mux_buffer_puts(&query, "a");
    expect_series(mux_buffer_terminate(&query), &xml, 1, 1, 24999);
    mux_buffer_free(&query);
    mux_buffer_free(&xml);
}
