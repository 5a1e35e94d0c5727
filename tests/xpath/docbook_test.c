/* XPath as people write it: the match patterns of the DocBook XSL stylesheets. */
#include <criterion/criterion.h>
#include <ftw.h>
#include <stdio.h>

#include "tests/xpath/compiled.h"
#include "tests/xpath/oracle.h"

static const char stylesheets[] = "/usr/share/xml/docbook/stylesheet/docbook-xsl";
static mux_intern patterns; /* nftw passes no context */

static int read_stylesheet(const char *path, const struct stat *status, int type,
                           struct FTW *where) {
    (void)status;
    const char *extension = strrchr(path + where->base, '.');
    if (type != FTW_F || !extension || strcmp(extension, ".xsl") != 0)
        return 0;
    xmlDoc *doc = xmlReadFile(path, NULL,
                              XML_PARSE_NOENT | XML_PARSE_DTDLOAD | XML_PARSE_NONET |
                                  XML_PARSE_NOERROR | XML_PARSE_NOWARNING);
    cr_assert(doc, "cannot read %s", path);
    xmlXPathContext *context = xmlXPathNewContext(doc);
    xmlXPathObject *found = xmlXPathEval(
        BAD_CAST "//*[namespace-uri() = "
                 "'http://www.w3.org/1999/XSL/Transform']/@match[not(contains(., '$'))]",
        context);
    for (int i = 0; found->nodesetval && i < found->nodesetval->nodeNr; i++) {
        xmlChar *pattern = xmlNodeGetContent(found->nodesetval->nodeTab[i]);
        mux_intern_add(&patterns, pattern, (size_t)xmlStrlen(pattern));
        xmlFree(pattern);
    }
    xmlXPathFreeObject(found);
    xmlXPathFreeContext(context);
    xmlFreeDoc(doc);
    return 0;
}

static bool manual_says(const char *words) {
    FILE *file = fopen(MUX_SOURCE_DIR "/docs/xpath.md", "r");
    char *text = NULL;
    bool says = file && getdelim(&text, &(size_t){0}, 0, file) > 0 && strstr(text, words);
    free(text);
    if (file)
        fclose(file);
    return says;
}

Test(docbook, match_patterns_compile) {
    enum {
        PATTERNS_IN_1_79_2 = 1122
    };
    if (nftw(stylesheets, read_stylesheet, 16, FTW_PHYS) != 0)
        cr_skip_test("docbook-xsl is not installed");
    size_t total = patterns.keys.count, accepted = 0;
    for (size_t i = 0; i < total; i++) {
        compiled query;
        mux_error error;
        if (compiled_parse(&query, patterns.keys.items[i].data, false, &error)) {
            accepted++;
        } else {
            cr_log_info("%s: %s", patterns.keys.items[i].data, error.message);
            cr_expect_eq(error.code, MUX_ERROR_UNSUPPORTED, "%s: %s", patterns.keys.items[i].data,
                         error.message);
        }
        compiled_free(&query);
    }
    char figure[80];
    snprintf(figure, sizeof figure, "%zu of the %zu", accepted, total);
    cr_expect(total > 1000 && accepted * 100 >= total * 95, "%s compile", figure);
    cr_expect(total != PATTERNS_IN_1_79_2 || manual_says(figure), "docs/xpath.md should say: %s",
              figure);
    cr_log_info("%s", figure);
    mux_intern_free(&patterns);
}
