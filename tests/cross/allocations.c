/* Prints how many allocations a scratch makes for its first messages, and for a thousand more. */
#include <stdio.h>
#include <string.h>

#include <mux/mux.h>

static size_t allocations;

/* glibc's allocator under its own names. */
void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void *, size_t);

void *malloc(size_t size) {
    allocations++;
    return __libc_malloc(size);
}

void *calloc(size_t count, size_t size) {
    allocations++;
    return __libc_calloc(count, size);
}

void *realloc(void *old, size_t size) {
    allocations++;
    return __libc_realloc(old, size);
}

static bool answer(mux_scratch *scratch, const mux_query *query, const char *message) {
    const mux_doc *doc = mux_scratch_parse(scratch, message, strlen(message), NULL, NULL);
    mux_batch *batch = doc ? mux_scratch_eval(scratch, query, doc, MUX_NO_NODE, NULL, NULL) : NULL;
    const mux_column *rows = batch ? mux_batch_next_rows(batch, NULL) : NULL;
    return rows && rows->count == 1 && mux_batch_text(batch, 0, NULL, NULL) &&
           mux_batch_source(batch, 0, NULL, NULL);
}

int main(void) {
    static const char *const messages[] = {
        "<?xml version='1.0'?><order xmlns='urn:o' id='7'><item><price>120</price><name>a &amp; "
        "b</name></item></order>",
        "{\"item\": {\"price\": 101, \"name\": \"\\u00e9\"}}"};
    mux_options *options = mux_options_new(NULL);
    mux_options_add_field(options, "prices[]", "../price", NULL);
    mux_options_add_field(options, "name", "upper-case(.)", NULL);
    mux_query *query = mux_compile_xpath("//item[price > 100]/name | //@none", options, NULL);
    mux_scratch *scratch = mux_scratch_new(NULL);
    size_t counts[2];
    for (int warm = 0; warm < 2; warm++) {
        allocations = 0;
        /* The cache of names grows once, after the first few kilobytes. */
        for (int i = 0; i < (warm ? 1000 : 200); i++)
            if (!answer(scratch, query, messages[i % 2]))
                return 1;
        counts[warm] = allocations;
    }
    printf("%zu %zu\n", counts[0], counts[1]);
    return 0;
}
