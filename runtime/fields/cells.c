#include "runtime/fields/cells.h"

#include "runtime/eval/loaded.h"
#include "runtime/fields/types.h"

static bool start_values(mux_field_cells *cells, const mux_column *shape) {
    mux_column_start(&cells->values, shape);
    cells->members.count = 0;
    if (!MUX_RESERVE(cells->members, shape->child_count))
        return false;
    cells->values.column.children = shape->child_count ? cells->members.items : NULL;
    cells->values.column.child_count = shape->child_count;
    return true;
}

bool mux_cells_start(mux_cells *cells, const mux_query *query) {
    const mux_outline *outline = cells->outline = &query->plan.outline;
    cells->scratch.failed = cells->json.failed = false;
    bool ok = start_values(&cells->rows, &query->columns);
    while (ok && cells->fields.count < outline->field_count)
        ok = MUX_PUSH(cells->fields, (mux_field_cells){0});
    for (size_t i = 0; ok && i < outline->field_count; i++) {
        const mux_field *field = &outline->fields[i];
        const mux_column *shape = query->field_columns[i];
        mux_field_cells *own = &cells->fields.items[i];
        mux_field_cells *around =
            field->parent ? &cells->fields.items[field->parent - 1] : &cells->rows;
        own->field = field;
        own->items = mux_type_is_converted(field->type) ? &own->typed.column : &own->values.column;
        around->members.items[around->members.count++] =
            field->is_array ? &own->lists.column : own->items;
        ok = start_values(own, field->is_array ? shape->children[0] : shape);
        if (mux_type_is_converted(field->type))
            mux_column_start(&own->typed, &own->values.column);
        if (field->is_array) {
            mux_column_start(&own->lists, shape);
            own->lists.column.children = &own->items;
            own->lists.column.child_count = 1;
        }
    }
    return ok;
}

bool mux_cells_finish(mux_cells *cells) {
    bool ok =
        mux_column_finish(&cells->rows.values) && !cells->scratch.failed && !cells->json.failed;
    for (size_t i = 0; i < cells->outline->field_count; i++) {
        mux_field_cells *own = &cells->fields.items[i];
        ok &= mux_column_finish(&own->values) &&
              (!own->field->is_array || mux_column_finish(&own->lists));
    }
    return ok;
}

static size_t list_with_item(const mux_column *lists, size_t item) {
    size_t low = 0, high = lists->count;
    while (low + 1 < high) {
        size_t middle = low + (high - low) / 2;
        if ((size_t)lists->offsets[middle] <= item)
            low = middle;
        else
            high = middle;
    }
    return low;
}

/* The row that a field's value lies in, through each list around it. */
static size_t row_of(const mux_cells *cells, const mux_field_cells *own, size_t index) {
    for (;; own = &cells->fields.items[own->field->parent - 1]) {
        if (own->field->is_array)
            index = list_with_item(&own->lists.column, index);
        if (!own->field->parent)
            return index;
    }
}

static int compare_misfits(const void *left, const void *right) {
    const mux_misfit *a = left, *b = right;
    if (a->row != b->row)
        return a->row < b->row ? -1 : 1;
    if (a->field != b->field)
        return a->field < b->field ? -1 : 1;
    return (a->text.data > b->text.data) - (a->text.data < b->text.data);
}

bool mux_cells_convert(mux_cells *cells, mux_misfits *misfits) {
    bool ok = true;
    misfits->count = 0;
    for (size_t i = 0; ok && i < cells->outline->field_count; i++) {
        mux_field_cells *own = &cells->fields.items[i];
        if (!mux_type_is_converted(own->field->type))
            continue;
        for (size_t at = 0; ok && at < own->values.column.count; at++) {
            mux_str text = mux_column_string(&own->values.column, at);
            ok = mux_column_add_converted(&own->typed, text) ||
                 MUX_PUSH(*misfits, (mux_misfit){row_of(cells, own, at), own->field, text});
        }
        ok = ok && mux_column_finish(&own->typed);
    }
    if (misfits->count)
        qsort(misfits->items, misfits->count, sizeof *misfits->items, compare_misfits);
    return ok;
}

mux_str mux_text_as_json(mux_cells *cells, mux_str text) {
    cells->json.size = 0;
    mux_buffer_quote(&cells->json, text);
    return mux_buffer_str(&cells->json);
}

mux_str mux_node_as_json(mux_cells *cells, const mux_tree *tree, uint32_t node) {
    if (!tree->syntax->write_json)
        return mux_text_as_json(cells, tree->syntax->string_value(tree, node, &cells->scratch));
    cells->json.size = 0;
    tree->syntax->write_json(tree, node, &cells->scratch, &cells->json);
    return mux_str_is(mux_buffer_str(&cells->json), "null") ? (mux_str){0}
                                                            : mux_buffer_str(&cells->json);
}

static void free_field(mux_field_cells *cells) {
    mux_column_free(&cells->values);
    mux_column_free(&cells->typed);
    mux_column_free(&cells->lists);
    free(cells->members.items);
}

void mux_cells_free(mux_cells *cells) {
    free_field(&cells->rows);
    for (size_t i = 0; i < cells->fields.count; i++)
        free_field(&cells->fields.items[i]);
    free(cells->fields.items);
    mux_buffer_free(&cells->scratch);
    mux_buffer_free(&cells->json);
}

typedef struct computation {
    mux_cells *cells;
    uint32_t field;
    ex_machine *machine;
    const mux_tree *tree;
} computation;

static mux_str json_of(const computation *job, const ex_item *item) {
    if (item->type == MUX_ITEM_NODE)
        return mux_node_as_json(job->cells, job->tree, item->node);
    mux_str text = mux_ex_text(job->machine, item);
    return ex_is_number(item) || item->type == MUX_ITEM_BOOLEAN
               ? mux_json_word(text)
               : mux_text_as_json(job->cells, text);
}

static mux_str cell_of(const computation *job, const ex_item *item) {
    mux_str value;
    if (job->cells->outline->fields[job->field].type == MUX_COLUMN_JSON)
        return json_of(job, item);
    if (item->type == MUX_ITEM_NODE && mux_special_cell(job->tree, item->node, &value))
        return value;
    return mux_text_cell(mux_ex_text(job->machine, item));
}

static bool add_rows(void *self, const ex_frame *frame, const ex_row *rows) {
    const computation *job = self;
    const mux_outline *outline = job->cells->outline;
    mux_field_cells *out = &job->cells->fields.items[job->field];
    for (const ex_row *row = rows; row != rows + frame->count; row++) {
        if (!out->field->is_array) {
            mux_cells_add(out, row->count ? cell_of(job, row->items) : (mux_str){0});
            continue;
        }
        for (size_t i = 0; i < row->count; i++) {
            if (out->members.count)
                mux_column_add(&out->values, 0, true);
            else
                mux_cells_add(out, cell_of(job, &row->items[i]));
        }
        mux_cells_end_list(out);
    }
    computation inner = *job;
    while (out->members.count && ++inner.field < outline->field_count) {
        const mux_field *member = &outline->fields[inner.field];
        if (member->parent == job->field + 1 &&
            !mux_ex_each_item(job->machine, member->expression - 1, frame, rows, add_rows, &inner))
            return false;
    }
    return true;
}

bool mux_compute_cells(mux_cells *cells, uint32_t field, ex_machine *machine, const mux_tree *tree,
                       const mux_node *matches, size_t count, mux_error *error) {
    computation job = {cells, field, machine, tree};
    return mux_ex_each_node(machine, cells->outline->fields[field].expression - 1, matches, count,
                            add_rows, &job, error);
}
