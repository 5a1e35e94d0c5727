/* External files as a host meets them: through its own loader, and through a store. */
#include <criterion/criterion.h>
#include <libxml/parserInternals.h>
#include <stdio.h>
#include <unistd.h>

#include "runtime/xml/libxml/externals.h"
#include "tests/xml/compare.h"

static const char *const documents[] = {"<!DOCTYPE a SYSTEM 'dtd'><a>&d;</a>",
                                        "<!DOCTYPE a [<!ENTITY % p SYSTEM 'dtd'>%p;]><a>&d;</a>",
                                        "<!DOCTYPE a [<!ENTITY e SYSTEM 'text'>]><a>&e;</a>"};

static void expect_text(const char *document, const mux_load_options *options, const char *text) {
    mux_storage storage = {0};
    mux_buffer scratch = {0};
    mux_error error;
    cr_assert(mux_xml_load(mux_str_of(document), options, &storage, &error), "%s", error.message);
    cr_expect(mux_str_is(storage.tree.syntax->string_value(&storage.tree, 1, &scratch), text));
    mux_buffer_free(&scratch);
    mux_storage_free(&storage);
}

static void expect_failure(const char *document, const mux_load_options *options, mux_code code,
                           const char *words) {
    mux_storage storage = {0};
    mux_error error;
    cr_assert(!mux_xml_load(mux_str_of(document), options, &storage, &error), "%s", document);
    cr_expect(error.code == code && strstr(error.message, words), "%s", error.message);
    mux_storage_free(&storage);
}

static xmlParserInput *load_from_memory(const char *uri, const char *id, xmlParserCtxt *parser) {
    (void)id;
    const char *text = strstr(uri, "dtd") ? "<!ENTITY d 'one'>" : "one";
    return strstr(uri, "absent") ? NULL : xmlNewStringInputStream(parser, (const xmlChar *)text);
}

Test(external, a_hosts_loader_gives_an_entity_or_fails_the_load) {
    const mux_load_options options = {.load_dtd = true};
    xmlSetExternalEntityLoader(load_from_memory);
    for (size_t i = 0; i < MUX_COUNT_OF(documents); i++)
        expect_text(documents[i], &options, "one");
    expect_failure("<!DOCTYPE a SYSTEM 'absent'><a/>", &options, MUX_ERROR_IO, "absent");
    expect_failure("<!DOCTYPE a [<!ENTITY % p SYSTEM 'absent'>%p;]><a/>", &options, MUX_ERROR_IO,
                   "absent");
    expect_failure("<!DOCTYPE a [<!ENTITY e SYSTEM 'absent'>]><a>&e;</a>", &options, MUX_ERROR_IO,
                   "absent");
    expect_text("<!DOCTYPE a [<!ENTITY % p SYSTEM 'absent'><!ENTITY % p ''>"
                "<!ENTITY e SYSTEM 'absent'><!ENTITY e ''>]><a>unused</a>",
                &options, "unused");
}

static void write_files(const char *text) {
    FILE *dtd = fopen("dtd", "w"), *entity = fopen("text", "w");
    cr_assert(dtd && entity && fprintf(dtd, "<!ENTITY d '%s'>", text) > 0 &&
              fputs(text, entity) >= 0 && fclose(dtd) == 0 && fclose(entity) == 0);
}

Test(external, later_loads_read_only_from_the_store) {
    char folder[] = MUX_BUILD_DIR "/external-XXXXXX";
    cr_assert(mkdtemp(folder) && chdir(folder) == 0);
    for (size_t i = 0; i < MUX_COUNT_OF(documents); i++) {
        mux_externals store = {0};
        const mux_load_options options = {.load_dtd = true, .externals = &store};
        write_files("one");
        expect_text(documents[i], &options, "one");
        write_files("two");
        expect_text(documents[i], &options, "one");
        expect_failure(documents[i == 2 ? 0 : 2], &options, MUX_ERROR_IO, "the first load");
        cr_assert(unlink("dtd") == 0 && unlink("text") == 0);
        expect_text(documents[i], &options, "one");
        mux_externals_free(&store);
    }
    cr_expect(rmdir(folder) == 0);
}

Test(external, advice_to_a_host_names_no_flag) {
    const mux_load_options options = {0};
    expect_failure(documents[0], &options, MUX_ERROR_DOCUMENT, "use mux_options_set_load_dtd");
    expect_failure(documents[2], &options, MUX_ERROR_DOCUMENT, "use mux_options_set_load_dtd");
}
