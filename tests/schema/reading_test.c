/* Files, roots and errors. */
#include <criterion/criterion.h>
#include <criterion/redirect.h>
#include <libxml/globals.h>
#include <netinet/in.h>
#include <poll.h>
#include <stdio.h>
#include <sys/socket.h>
#include <unistd.h>

#include "runtime/support/buffer.h"
#include "tests/schema/judges.h"
#include "tests/support/cases.h"

#define SCHEMA_TAG \
    "<schema xmlns='http://www.w3.org/2001/XMLSchema' xmlns:t='urn:t' targetNamespace='urn:t'>"

static void expect_error(const char *language, const char *text, const char *part) {
    bool wrapped = strcmp(language, "xsd") == 0;
    mux_buffer file = {0};
    mux_buffer_puts(&file, wrapped ? SCHEMA_TAG : "");
    for (const char *at = text; *at; at++)
        mux_buffer_append(&file, strncmp(at, "\\n", 2) == 0 && *++at ? "\n" : at, 1);
    mux_buffer_puts(&file, wrapped ? "</schema>" : "");
    mux_error error = {0};
    cr_expect_null(schema_from_text(language, mux_buffer_terminate(&file), &error), "%s", text);
    cr_expect(strstr(error.message, part), "%s\ngave: %s", text, error.message);
    mux_buffer_free(&file);
}

Test(reading, errors_are_returned_and_not_printed, .init = cr_redirect_stderr) {
    case_table table = cases_read("tests/schema/errors.tsv", 3);
    FOR_EACH_CASE (row, table)
        expect_error(row->fields[0], row->fields[1], row->fields[2]);
    cases_free(&table);
    fflush(stderr);
    cr_expect_stderr_eq_str("");
}

Test(reading, a_missing_file_is_named) {
    const char *paths[] = {SAMPLES "absent.dtd", SAMPLES "absent.xsd", SAMPLES "absent.sdtd"};
    for (size_t i = 0; i < MUX_COUNT_OF(paths); i++) {
        mux_error error;
        mux_schema_source source = source_at(paths[i], NULL);
        cr_assert_null(mux_schema_read(&source, &error));
        cr_expect(error.code == MUX_ERROR_IO && strstr(error.message, paths[i]));
    }
}

Test(reading, deep_nesting_is_refused) {
    char text[20000] = "sdtd 1 type a = ";
    memset(text + strlen(text), '(', 10000);
    expect_error("sdtd", text, "nested more than 256 deep");
}

Test(reading, byte_order_marks_and_line_ends) {
    const char *files[][2] = {
        {"sdtd", "\xEF\xBB\xBFsdtd 1\r\n# one\rtype a = ()\r\n"},
        {"dtd", "\xEF\xBB\xBF<!ELEMENT a\r\nEMPTY>\r\n"},
        {"xsd", "\xEF\xBB\xBF" SCHEMA_TAG "\r\n<element name='a' type='int'/></schema>"}};
    for (size_t i = 0; i < MUX_COUNT_OF(files); i++) {
        mux_error error;
        mux_schema *schema = schema_from_text(files[i][0], files[i][1], &error);
        cr_assert(schema, "%s", error.message);
        cr_expect(schema->type_count == 1 && mux_str_is(schema->types[0].name.test.name, "a"));
        mux_schema_free(schema);
    }
}

Test(reading, nothing_is_fetched, .timeout = 20) {
    struct sockaddr_in address = {AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    int server = socket(AF_INET, SOCK_STREAM, 0);
    cr_assert(bind(server, (struct sockaddr *)&address, size) == 0 && listen(server, 8) == 0 &&
              getsockname(server, (struct sockaddr *)&address, &size) == 0);
    unsetenv("http_proxy");
    unsetenv("HTTP_PROXY");
    char url[64], text[256];
    snprintf(url, sizeof url, "http://127.0.0.1:%d/part.xsd", ntohs(address.sin_port));

    snprintf(text, sizeof text, "<!ENTITY %% part SYSTEM '%s'> %%part;", url);
    expect_error("dtd", text, "never read from the network");
    snprintf(text, sizeof text, "<import namespace='urn:u' schemaLocation='%s'/>", url);
    expect_error("xsd", text, "never read from the network");
    mux_schema_source remote = source_at(url, NULL);
    cr_expect_not(validate_once(&remote, mux_str_of("<a/>"), NULL));
    cr_expect(poll(&(struct pollfd){server, POLLIN, 0}, 1, 0) == 0, "a connection came");
    close(server);
}

static void hosts_handler(void *context, const xmlError *error) {
    *(int *)context = error->code;
}

Test(reading, the_hosts_handler_is_kept) {
    int code = 0;
    xmlSetStructuredErrorFunc(&code, (xmlStructuredErrorFunc)hosts_handler);
    expect_error("dtd", "<!ELEMENT", ".dtd:1: ");
    cr_expect(code == 0 && xmlStructuredErrorContext == &code &&
              xmlStructuredError == (xmlStructuredErrorFunc)hosts_handler);
}

static size_t count_roots(const char *path, const char *root, mux_error *error) {
    mux_schema_source source = source_at(path, root);
    mux_schema *schema = mux_schema_read(&source, error);
    size_t count = schema ? schema->choices[schema->states[schema->start].edges->choice].count : 0;
    mux_schema_free(schema);
    return count;
}

Test(reading, a_root_narrows_the_schema) {
    mux_error error;
    cr_expect_eq(count_roots(SAMPLES "open.xsd", NULL, &error), 3);
    cr_expect_eq(count_roots(SAMPLES "open.xsd", "guest", &error), 1);
    cr_expect_eq(count_roots(SAMPLES "open.xsd", "{urn:o}guest", &error), 1);
    cr_expect_eq(count_roots(SAMPLES "open.xsd", "{urn:s}guest", &error), 0);
    cr_expect_eq(count_roots(SAMPLES "dealer.sdtd", "car", &error), 0);
    cr_expect_eq(count_roots(SAMPLES "library.dtd", "x:note", &error), 1);
    cr_expect_eq(count_roots(SAMPLES "library.dtd", "libary", &error), 0);
    cr_expect(strstr(error.message, "no root element is named 'libary'; did you mean 'library'?"));
}
