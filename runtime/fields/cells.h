/* The columns of a query's fields, while they are built. A cell is one field of one row. Values
 * enter as text, and are converted to their types at the end. All zeros is a fresh set. */
#pragma once

#include "runtime/eval/query.h"
#include "runtime/fields/column.h"

typedef struct mux_field_cells {
    const mux_field *field;
    mux_column_builder values; /* strings; objects, if it has fields of its own */
    mux_column_builder typed;  /* the values again, if its type is made from their text */
    mux_column_builder lists;  /* of those, if it is an array */
    const mux_column *items;   /* the one child of `lists` */
    MUX_ARRAY(const mux_column *) members;
} mux_field_cells;

typedef struct mux_cells {
    const mux_outline *outline;
    mux_field_cells rows;
    MUX_ARRAY(mux_field_cells) fields; /* only grows */
    mux_buffer scratch, json;
} mux_cells;

/* Starting empties the columns. Both fail only if memory runs out. */
bool mux_cells_start(mux_cells *cells, const mux_query *query);
bool mux_cells_finish(mux_cells *cells);
void mux_cells_free(mux_cells *cells);

/* A value that is not of its field's type. */
typedef struct mux_misfit {
    size_t row;
    const mux_field *field;
    mux_str text;
} mux_misfit;

typedef MUX_ARRAY(mux_misfit) mux_misfits;

/* After finishing: fills the typed columns, with a null for each misfit, and lists those by row. */
bool mux_cells_convert(mux_cells *cells, mux_misfits *misfits);

/* What a field of the type json holds for a node, or for a string. It lasts until the next call. */
mux_str mux_node_as_json(mux_cells *cells, const mux_tree *tree, uint32_t node);
mux_str mux_text_as_json(mux_cells *cells, mux_str text);

/* Every value of every field enters its column here, as text. Without data, it is null. */
static inline void mux_cells_add(mux_field_cells *cells, mux_str value) {
    mux_column_add_string(&cells->values, value);
}

static inline void mux_cells_end_list(mux_field_cells *cells) {
    mux_column_add(&cells->lists, cells->values.column.count, true);
}

/* A number or Boolean, from XPath's text to JSON's. Like Python, mux writes NaN and Infinity. */
static inline mux_str mux_json_word(mux_str text) {
    return mux_str_is(text, "INF")    ? mux_str_of("Infinity")
           : mux_str_is(text, "-INF") ? mux_str_of("-Infinity")
                                      : text;
}

/* Empty text may have no data, and must not become a null. */
static inline mux_str mux_text_cell(mux_str text) {
    return text.data ? text : mux_str_of("");
}

/* True, with `value`, if the format gives a field something other than the node's string value. */
static inline bool mux_special_cell(const mux_tree *tree, uint32_t node, mux_str *value) {
    return tree->syntax->special_field && tree->syntax->special_field(tree, node, value);
}

/* Adds the cells of a field that is an expression, and of the fields in it, for some matches. */
bool mux_compute_cells(mux_cells *cells, uint32_t field, ex_machine *machine, const mux_tree *tree,
                       const mux_node *matches, size_t count, mux_error *error);
