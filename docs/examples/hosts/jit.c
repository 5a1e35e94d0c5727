/* Compiles an XPath in memory and prints what it selects. This is both C and C++. */
#include <inttypes.h>
#include <stdio.h>

#include <mux/mux.h>

static bool print_matches(const mux_doc *doc, const mux_result *result, mux_error *error) {
    for (size_t i = 0; i < mux_result_count(result); i++) {
        mux_node node = mux_result_nodes(result)[i];
        char *text = mux_node_text(doc, node, NULL, error);
        if (!text)
            return false;
        printf("line %" PRIu64 ", %s: %s\n", mux_node_line(doc, node),
               mux_node_name(doc, node, NULL), text);
        mux_free(text);
    }
    return true;
}

int main(int argc, char **argv) {
    if (argc != 3) {
        fprintf(stderr, "usage: jit XPATH FILE\n");
        return 2;
    }
    mux_error error;
    mux_query *query = mux_compile_xpath(argv[1], NULL, &error);
    mux_doc *doc = query ? mux_doc_open(argv[2], NULL, &error) : NULL;
    mux_result *result = doc ? mux_eval(query, doc, &error) : NULL;
    bool ok = result && print_matches(doc, result, &error);
    if (!ok)
        fprintf(stderr, "%s:%" PRIu64 ":%" PRIu64 ": %s\n", query ? argv[2] : "query", error.line,
                error.column, error.message);
    mux_result_free(result);
    mux_doc_free(doc);
    mux_query_free(query);
    return ok ? 0 : 2;
}
