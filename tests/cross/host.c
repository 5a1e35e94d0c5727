/* A host for other architectures, for which the XML and regex libraries may not be at hand. It runs
 * the evaluator `query`, which must have no value tests, on a tree from stdin, and prints each
 * match's index. There a letter opens an element of that name, and a dot closes one. */
#include <inttypes.h>
#include <stdio.h>

#include "runtime/eval/query.h"
#include "runtime/tree/builder.h"

extern const mux_evaluator query;

static bool read_tree(mux_tree_builder *builder, mux_tree *tree, mux_error *error) {
    mux_tree_open(builder, mux_tree_intern(builder, &(mux_label){.kind = MUX_DOCUMENT}), 0);
    for (int next; (next = getchar()) != EOF;) {
        mux_str name = {&(char){(char)next}, 1};
        if (next == '.')
            mux_tree_close(builder, 0);
        else
            mux_tree_open(builder, mux_tree_intern(builder, &(mux_label){MUX_ELEMENT, name, name}),
                          0);
    }
    mux_tree_close(builder, 0);
    return mux_tree_finish(builder, tree, error);
}

int main(void) {
    mux_tree_builder builder = {0};
    mux_tree tree = {.view = MUX_VIEW_BASE};
    mux_eval_memory *scratch = NULL;
    mux_node_list matches = {0};
    mux_error error;
    mux_query *loaded = mux_query_load(&query, &error);
    if (!loaded || !read_tree(&builder, &tree, &error) ||
        !mux_evaluate(loaded, &tree, &(mux_request){0}, &scratch, &matches, &error)) {
        fprintf(stderr, "%s\n", error.message);
        return 2;
    }
    for (size_t i = 0; i < matches.count; i++)
        printf("%" PRIu64 "\n", matches.items[i] - 1);
    return 0;
}
