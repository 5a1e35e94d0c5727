/* Options, errors, and how the library behaves in someone else's process. */
#include <fcntl.h>
#include <libxml/parser.h>
#include <malloc.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

#include "tests/api/helpers.h"

static size_t count_matches(const char *xpath, const mux_doc *doc, const mux_options *options) {
    mux_error error;
    mux_query *query = mux_compile_xpath(xpath, options, &error);
    mux_result *result = query ? mux_eval_with(query, doc, options, &error) : NULL;
    cr_assert(result, "%s: %s", xpath, error.message);
    size_t count = mux_result_count(result);
    mux_result_free(result);
    mux_query_free(query);
    return count;
}

Test(options, namespaces_and_parameters) {
    mux_doc *doc = parse_doc("<r xmlns='u'><a n='1'/><a n='2'/><a n='2' xmlns=''/></r>");
    mux_options *options = mux_options_new(NULL);
    cr_expect_eq(count_matches("//a", doc, options), 3);
    mux_options_set_strict_namespaces(options, true);
    cr_expect_eq(count_matches("//a", doc, options), 1);
    cr_assert(mux_options_set_namespace(options, "p", "u", NULL));
    cr_expect_eq(count_matches("//p:a", doc, options), 2);
    cr_assert(mux_options_set_parameter(options, "n", "1", NULL));
    cr_expect_eq(count_matches("//*[@n = $n]", doc, options), 1);
    cr_assert(mux_options_set_parameter(options, "$n", "2", NULL));
    cr_expect_eq(count_matches("//*[@n = $n]", doc, options), 2);

    mux_error error;
    mux_query *query = mux_compile_xpath("//absent[@n = $m]", NULL, NULL);
    cr_expect_null(mux_eval_with(query, doc, options, &error));
    cr_expect(strstr(error.message, "$m has no value"));
    cr_expect_not(mux_options_set_parameter(options, "m", "\xC0", NULL));
    mux_query_free(query);
    mux_options_free(options);
    mux_doc_free(doc);
}

Test(options, format) {
    mux_options *options = mux_options_new(NULL);
    mux_options_set_format(options, MUX_FORMAT_XML);
    cr_expect_null(mux_doc_parse("{}", 2, options, NULL));
    mux_options_set_format(options, MUX_FORMAT_JSONL);
    mux_doc *empty = mux_doc_parse(NULL, 0, options, NULL);
    cr_expect_eq(count_matches("//* | //@*", empty, NULL), 0);
    mux_doc_free(empty);
    mux_options_free(options);
}

static int lowest_free_descriptor(void) {
    int file = open("/dev/null", O_RDONLY);
    close(file);
    return file;
}

static void write_file(const char *path, const char *mode, const char *text) {
    gzFile file = gzopen(path, mode);
    cr_assert(file && gzputs(file, text) > 0 && gzclose(file) == Z_OK);
}

Test(doc, outlives_its_file_and_the_working_directory) {
    char folder[] = "/tmp/mux-api-XXXXXX";
    cr_assert(mkdtemp(folder) && chdir(folder) == 0);
    write_file("a.gz", "w", "<!DOCTYPE a SYSTEM 'a.dtd'><a>&e;</a>");
    write_file("a.dtd", "wT", "<!ENTITY e '<b c=\"\">d</b>'>");
    mux_options *options = mux_options_new(NULL);
    mux_options_set_load_dtd(options, true);
    int inside = open(".", O_RDONLY), descriptor = lowest_free_descriptor();
    mux_doc *doc = mux_doc_open("a.gz", options, NULL);
    cr_expect_eq(lowest_free_descriptor(), descriptor);
    cr_assert(doc && unlink("a.gz") == 0 && chdir("/") == 0);
    cr_expect_eq(count_matches("//b/@c", doc, NULL), 1);

    cr_assert(fchdir(inside) == 0);
    write_file("a.dtd", "wT", "<!ENTITY e 'd'>");
    cr_expect_eq(count_matches("//b/text()", doc, NULL), 1);
    cr_expect(unlink("a.dtd") == 0 && rmdir(folder) == 0);
    mux_options_free(options);
    mux_doc_free(doc);
}

Test(doc, does_not_need_the_bytes_it_was_parsed_from) {
    char text[] = "<a b='c'/>";
    mux_doc *doc = parse_doc(text);
    memset(text, ' ', strlen(text));
    expect_string(mux_node_text(doc, only_match(doc, "//@b"), NULL, NULL), "c");
    mux_doc_free(doc);
}

Test(errors, are_values) {
    mux_error error;
    cr_expect_null(mux_compile("a &\n <chld>b", NULL, &error));
    cr_expect(error.code == MUX_ERROR_QUERY && error.line == 2 && error.column == 3);
    cr_expect_null(mux_compile_xpath("//a[current()]", NULL, &error));
    cr_expect_eq(error.code, MUX_ERROR_UNSUPPORTED);
    cr_expect_null(mux_doc_parse("<a>\n</b>", 8, NULL, &error));
    cr_expect(error.code == MUX_ERROR_DOCUMENT && error.line == 2);
    cr_expect(!mux_doc_open(MUX_BUILD_DIR "/absent", NULL, &error) && error.code == MUX_ERROR_IO);
    cr_expect(!mux_doc_open(MUX_BUILD_DIR, NULL, &error) && error.code == MUX_ERROR_IO);
    cr_expect(!mux_eval(NULL, NULL, &error) && error.code == MUX_ERROR_ARGUMENT);
    cr_expect(!mux_compile(NULL, NULL, NULL) && !mux_doc_open(NULL, NULL, NULL));
    cr_expect(!mux_doc_parse(NULL, 1, NULL, NULL) && !mux_doc_builder_finish(NULL, NULL));
    cr_expect(mux_result_count(NULL) == 0 && mux_result_nodes(NULL));
}

static void count_error(void *count, xmlError *error) {
    (void)error;
    ++*(int *)count;
}

Test(guest, leaves_libxml2_as_the_host_set_it) {
    int errors = 0;
    xmlSetStructuredErrorFunc(&errors, (xmlStructuredErrorFunc)count_error);
#if LIBXML_VERSION < 21200 /* later ones deprecate these defaults */
    xmlKeepBlanksDefault(0);
#endif
    xmlExternalEntityLoader loader = xmlGetExternalEntityLoader();

    mux_doc *doc = parse_doc("<!DOCTYPE a [<!ENTITY e '<b/>'>]><a> &e; <b/></a>");
    cr_expect_eq(count_matches("//text()", doc, NULL), 2);
    cr_expect_null(mux_doc_parse("<a>&e;</b>", 10, NULL, NULL));
    mux_doc_free(doc);

    cr_expect_eq(errors, 0);
    cr_expect(xmlGetExternalEntityLoader() == loader && !xmlGetLastError());
#if LIBXML_VERSION < 21200
    cr_expect(xmlSubstituteEntitiesDefault(0) == 0 && xmlKeepBlanksDefault(1) == 0);
#endif
    cr_expect_null(xmlReadMemory("<a>", 3, NULL, NULL, 0));
    cr_expect_gt(errors, 0);

    xmlError last = *xmlGetLastError();
    cr_expect_null(mux_doc_parse("<a></b>", 7, NULL, NULL));
    const xmlError *kept = xmlGetLastError();
    cr_expect(kept && kept->code == last.code && kept->message == last.message);
    xmlResetLastError();
}

/* The heap in use, and the pages of generated code. */
static size_t memory_in_use(void) {
    struct mallinfo2 heap = mallinfo2();
    size_t total = heap.uordblks + heap.hblkhd;
    FILE *maps = fopen("/proc/self/maps", "r");
    for (char line[4096], *rest; fgets(line, sizeof line, maps);) {
        size_t start = strtoull(line, &rest, 16), end = strtoull(rest + 1, &rest, 16);
        total += rest[3] == 'x' ? end - start : 0;
    }
    fclose(maps);
    return total;
}

/* MUX_ROUNDS=10000 makes this the long check. */
Test(guest, memory_stays_flat) {
    const char *setting = getenv("MUX_ROUNDS");
    long rounds = setting ? strtol(setting, NULL, 10) : 200, warm_up = 50;
    size_t before = 0;
    for (long round = -warm_up; round < rounds; round++) {
        before = round ? before : memory_in_use();
        char xpath[64], xml[64];
        snprintf(xpath, sizeof xpath, "//a%ld[matches(@b, 'c')]/text()", round);
        snprintf(xml, sizeof xml, "<r><a%ld b='c'>d</a%ld></r>", round, round);
        mux_doc *doc = parse_doc(xml);
        cr_assert_eq(count_matches(xpath, doc, NULL), 1);
        mux_doc_free(doc);
    }
    size_t after = memory_in_use();
    cr_expect_lt(after, before + 65536, "from %zu to %zu bytes", before, after);
}
