/* Runs a query that muxc compiled ahead of time, with libmuxrt and no LLVM. */
#include <stdio.h>

#include <mux/mux.h>

#include "ready.h"

static bool print_ids(const mux_doc *doc, const mux_result *result, mux_error *error) {
    for (size_t i = 0; i < mux_result_count(result); i++) {
        char *id = mux_node_attribute(doc, mux_result_nodes(result)[i], "id", error);
        if (!id)
            return false;
        puts(id);
        mux_free(id);
    }
    return true;
}

int main(int argc, char **argv) {
    if (argc != 2) {
        fprintf(stderr, "usage: ahead FILE\n");
        return 2;
    }
    mux_error error;
    mux_query *query = mux_query_load(&ready, &error);
    mux_doc *doc = query ? mux_doc_open(argv[1], NULL, &error) : NULL;
    mux_result *result = doc ? mux_eval(query, doc, &error) : NULL;
    bool ok = result && print_ids(doc, result, &error);
    if (!ok)
        fprintf(stderr, "%s: %s\n", argv[1], error.message);
    mux_result_free(result);
    mux_doc_free(doc);
    mux_query_free(query);
    return ok ? 0 : 2;
}
