#include <stdlib.h>

#include "runtime/api/options.h"
#include "runtime/arrow/types.h"

mux_arrow_type mux_arrow_type_of(const mux_column *column) {
    switch (column->type) {
    case MUX_COLUMN_OBJECT:
        return (mux_arrow_type){"+s", MUX_ARROW_STRUCT, 0};
    case MUX_COLUMN_LIST:
        return (mux_arrow_type){"+l", MUX_ARROW_LIST, 0};
    case MUX_COLUMN_INT:
        return (mux_arrow_type){"l", MUX_ARROW_FIXED, sizeof(int64_t)};
    case MUX_COLUMN_FLOAT:
        return (mux_arrow_type){"g", MUX_ARROW_FIXED, sizeof(double)};
    case MUX_COLUMN_BOOL:
        return (mux_arrow_type){"b", MUX_ARROW_BITS, 0};
    case MUX_COLUMN_DATE:
        return (mux_arrow_type){"tdD", MUX_ARROW_FIXED, sizeof(int32_t)};
    case MUX_COLUMN_TIMESTAMP:
        return (mux_arrow_type){"tsu:UTC", MUX_ARROW_FIXED, sizeof(int64_t)};
    case MUX_COLUMN_DECIMAL:
        return (mux_arrow_type){"d:38,18", MUX_ARROW_FIXED, sizeof(mux_arrow_decimal)};
    case MUX_COLUMN_JSON: /* Spark refuses Arrow's own extension type for JSON */
    case MUX_COLUMN_STRING:
        break;
    }
    return (mux_arrow_type){"u", MUX_ARROW_STRING, 0};
}

/* A consumer may have moved a child out, and has then cleared its `release`. */
static void release_schema(struct ArrowSchema *schema) {
    for (int64_t i = 0; i < schema->n_children; i++)
        if (schema->children[i]->release)
            schema->children[i]->release(schema->children[i]);
    free(schema->private_data);
    schema->release = NULL;
}

/* One block holds the children, the pointers to them, and the name. */
static bool describe(const mux_column *column, const char *name, struct ArrowSchema *out) {
    size_t count = column->child_count, name_size = strlen(name) + 1;
    struct ArrowSchema *children = malloc(count * (sizeof *children + sizeof children) + name_size);
    if (!children)
        return false;
    struct ArrowSchema **pointers = (struct ArrowSchema **)(children + count);
    *out = (struct ArrowSchema){.format = mux_arrow_type_of(column).format,
                                .name = memcpy(pointers + count, name, name_size),
                                .flags = ARROW_FLAG_NULLABLE,
                                .children = pointers,
                                .release = release_schema,
                                .private_data = children};
    for (size_t i = 0; i < count; i++, out->n_children++) {
        const mux_column *child = column->children[i];
        pointers[i] = &children[i];
        if (!describe(child, column->type == MUX_COLUMN_LIST ? "item" : child->name, pointers[i])) {
            release_schema(out);
            return false;
        }
    }
    return true;
}

bool mux_arrow_schema(const mux_query *query, struct ArrowSchema *out, mux_error *error) {
    if (!mux_require(query, "query", error) || !mux_require(out, "schema", error))
        return false;
    const mux_column *rows = mux_query_columns(query);
    if (!rows->child_count)
        return mux_fail(error, MUX_ERROR_ARGUMENT, "the query has no fields to make columns of");
    if (!describe(rows, "", out))
        return mux_fail_memory(error);
    out->flags = 0;
    return true;
}
