/* Queries a syntax tree that is not XML, for the largest parts that can be folded to a constant. */
#include <stdio.h>

#include <mux/mux.h>

typedef struct expr {
    const char *kind, *source;
    struct expr *left, *right;
} expr;

static const char foldable[] =
    "$Fold : { lfp { $Constant = number | ('+' | '*') & [child]$Constant }"
    "          lfp { $Fold = $Constant & !number & [parent]!$Constant } }";

static void describe(mux_doc_builder *builder, expr *node) {
    if (!node)
        return;
    mux_doc_builder_open(builder, node->kind, node);
    describe(builder, node->left);
    describe(builder, node->right);
    mux_doc_builder_close(builder);
}

static mux_doc *to_doc(expr *root, mux_error *error) {
    mux_doc_builder *builder = mux_doc_builder_new(error);
    if (!builder)
        return NULL;
    describe(builder, root);
    return mux_doc_builder_finish(builder, error);
}

int main(void) {
    expr x = {"variable", "x", NULL, NULL}, two = {"number", "2", NULL, NULL};
    expr three = {"number", "3", NULL, NULL}, four = {"number", "4", NULL, NULL};
    expr sum = {"+", "2 + 3", &two, &three}, product = {"*", "(2 + 3) * 4", &sum, &four};
    expr whole = {"+", "x + (2 + 3) * 4", &x, &product};

    mux_error error;
    mux_query *query = mux_compile(foldable, NULL, &error);
    mux_doc *doc = query ? to_doc(&whole, &error) : NULL;
    mux_result *result = doc ? mux_eval(query, doc, &error) : NULL;
    for (size_t i = 0; i < mux_result_count(result); i++) {
        const expr *match = mux_node_data(doc, mux_result_nodes(result)[i]);
        printf("fold %s\n", match->source);
    }
    int status = result ? 0 : 2;
    if (!result)
        fprintf(stderr, "%s\n", error.message);
    mux_result_free(result);
    mux_doc_free(doc);
    mux_query_free(query);
    return status;
}
