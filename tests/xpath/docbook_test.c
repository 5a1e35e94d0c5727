/* XPath as people write it: the patterns, selects and tests of the DocBook XSL stylesheets. */
#include <criterion/criterion.h>
#include <ftw.h>

#include "ir/loop/program.h"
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
    xmlXPathObject *found =
        xmlXPathEval(BAD_CAST "//*[namespace-uri() = "
                              "'http://www.w3.org/1999/XSL/Transform']/@*[name() = 'match' or "
                              "name() = 'select' or name() = 'test']",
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

static bool names_foreign_function(const mux_error *error) {
    return error->code == MUX_ERROR_UNSUPPORTED &&
           (strstr(error->message, "belongs to XSLT") || strstr(error->message, "an extension") ||
            strstr(error->message, "document() reads"));
}

Test(docbook, all_compile_but_for_the_functions_of_xslt_and_extensions) {
    if (nftw(stylesheets, read_stylesheet, 16, FTW_PHYS) != 0)
        cr_skip_test("docbook-xsl is not installed");
    size_t total = patterns.keys.count, accepted = 0;
    for (size_t i = 0; i < total; i++) {
        mux_logic *logic = mux_logic_new();
        mux_selection selection;
        mux_program program = {0};
        mux_error error;
        if (mux_parse_xpath(logic, patterns.keys.items[i],
                            &(mux_parse_options){.allows_values = true}, &selection, &error) &&
            mux_lower(&selection, &program, &error))
            accepted++;
        else if (!names_foreign_function(&error))
            cr_expect_fail("%s: %s", patterns.keys.items[i].data, error.message);
        mux_program_free(&program);
        mux_logic_free(logic);
    }
    cr_expect(total > 5000 && accepted * 100 >= total * 90, "%zu of %zu compile", accepted, total);
    cr_log_info("%zu of %zu compile", accepted, total);
    mux_intern_free(&patterns);
}
