/* A field is either a union of paths, which are walked from one match at a time, or an expression,
 * which is evaluated on many matches at once. */
#include "runtime/fields/rows.h"

#include "runtime/eval/loaded.h"
#include "runtime/fields/cells.h"
#include "runtime/fields/types.h"
#include "runtime/route/route.h"
#include "runtime/support/decimal.h"
#include "runtime/tree/notices.h"
#include "runtime/value/string_values.h"

enum {
    MOST_ROWS = 1024, /* so that the columns are still in the cache when they are written out */
    MOST_BYTES = 64 << 10,
    MOST_QUOTED = 60 /* bytes of a value, in a message */
};

typedef struct path_state {
    mux_route route;
    const mux_name_test *attributes; /* if the path ends in these */
    const mux_tester *expression;    /* if it ends in one */
    mux_value_scratch *scratch;
} path_state;

/* A node that a path has led to. Sorted, hits are in document order. */
typedef struct hit {
    uint32_t node, path;
} hit;

typedef struct cached_hit {
    const mux_str *values;
    size_t count;
} cached_hit;

/* `paths` only grows, and may have more items than the query needs. */
struct mux_rows {
    const mux_query *query;
    const mux_node_list *matches;
    size_t next_match;
    MUX_ARRAY(path_state) paths; /* of all the fields, in order */
    mux_cells cells;
    mux_misfits misfits;
    uint32_t last_computed;     /* after a MUX_ERROR_VALUE, the field that raised it */
    MUX_ARRAY(uint32_t) faulty; /* the fields that raise one in the next row, in order */
    mux_line_cursor lines;
    ex_machine *expressions;
    size_t most_rows; /* starts at 1 if a field is an expression, whose values may be of any size */

    mux_step_space space;
    mux_strings strings;
    mux_walk walk;
    MUX_ARRAY(hit) hits;
    mux_buffer scratch;

    /* A cache of short values that took long to find, such as an attribute late in a parent's long
     * tag. */
    mux_intern cache_keys;
    MUX_ARRAY(cached_hit) cached;
};

void mux_rows_free(mux_rows *rows) {
    if (!rows)
        return;
    for (size_t i = 0; i < rows->paths.count; i++)
        mux_value_scratch_free(rows->paths.items[i].scratch);
    free(rows->paths.items);
    mux_cells_free(&rows->cells);
    free(rows->misfits.items);
    free(rows->faulty.items);
    mux_line_cursor_free(&rows->lines);
    mux_ex_free(rows->expressions);
    mux_arena_free(&rows->space.arena);
    mux_strings_free(&rows->strings);
    mux_walk_free(&rows->walk);
    free(rows->hits.items);
    mux_buffer_free(&rows->scratch);
    mux_intern_free(&rows->cache_keys);
    free(rows->cached.items);
    free(rows);
}

static bool start_expressions(mux_rows *rows, const mux_node_list *outputs,
                              mux_parameters parameters, mux_error *error) {
    const mux_outline *outline = &rows->query->plan.outline;
    for (size_t i = 0; i < outline->field_count; i++) {
        if (outline->fields[i].expression) {
            rows->most_rows = 1;
            return mux_ex_start(&rows->expressions, outline, rows->space.tree, outputs, parameters,
                                error);
        }
    }
    return true;
}

static bool index_paths(mux_rows *rows, const mux_node_list *outputs, mux_parameters parameters,
                        mux_error *error) {
    const mux_outline *outline = &rows->query->plan.outline;
    for (size_t i = 0, number = 0; i < outline->field_count; i++) {
        const mux_field *field = &outline->fields[i];
        mux_route_goal goal = field->is_count   ? MUX_ROUTE_COUNT
                              : field->is_array ? MUX_ROUTE_ALL
                                                : MUX_ROUTE_FIRST;
        for (size_t j = 0; j < field->path_count; j++, number++) {
            path_state *state = &rows->paths.items[number];
            state->attributes = mux_path_attributes(&field->paths[j]);
            state->expression = rows->query->path_testers.items[number];
            if (!mux_route_index(&state->route, &rows->space, &field->paths[j], outputs, goal))
                return mux_fail_memory(error);
            if (state->expression && !mux_tester_start(state->expression, rows->space.tree,
                                                       parameters, &state->scratch, error))
                return false;
        }
    }
    return true;
}

bool mux_rows_start(mux_rows **memory, const mux_query *query, const mux_tree *tree,
                    const mux_node_list *outputs, mux_parameters parameters, mux_error *error) {
    if (!*memory)
        *memory = calloc(1, sizeof **memory);
    mux_rows *rows = *memory;
    if (!rows)
        return mux_fail_memory(error);
    while (rows->paths.count < query->path_testers.count)
        if (!MUX_PUSH(rows->paths, (path_state){0}))
            return mux_fail_memory(error);
    rows->query = query;
    rows->matches = outputs;
    rows->next_match = rows->cached.count = 0;
    mux_arena_clear(&rows->space.arena);
    rows->space = (mux_step_space){.tree = tree, .arena = rows->space.arena};
    mux_strings_start(&rows->strings, tree, NULL);
    mux_intern_clear(&rows->cache_keys);
    rows->scratch.failed = false;
    mux_line_cursor_free(&rows->lines);
    rows->most_rows = MOST_ROWS;
    return !outputs->count || (index_paths(rows, outputs, parameters, error) &&
                               start_expressions(rows, outputs, parameters, error));
}

static int compare_hits(const void *left, const void *right) {
    const hit *a = left, *b = right;
    return (a->node > b->node) - (a->node < b->node);
}

static bool find_hits(mux_rows *rows, uint32_t match, size_t first_path, size_t path_count) {
    bool in_order = true;
    rows->hits.count = 0;
    for (size_t path = first_path; path < first_path + path_count; path++) {
        if (!mux_route_walk(&rows->paths.items[path].route, match, &rows->walk) ||
            !MUX_RESERVE(rows->hits, rows->walk.ends.count))
            return false;
        /* A walk lists its ends in reverse document order. */
        for (size_t i = rows->walk.ends.count; i-- > 0;) {
            hit *next = &rows->hits.items[rows->hits.count++];
            *next = (hit){rows->walk.ends.items[i], (uint32_t)path};
            in_order &= next == rows->hits.items || next[-1].node <= next->node;
        }
    }
    if (!in_order)
        qsort(rows->hits.items, rows->hits.count, sizeof(hit), compare_hits);
    return true;
}

static void add_text(mux_rows *rows, mux_field_cells *out, mux_str text, bool is_word) {
    if (out->field->type == MUX_COLUMN_JSON && !is_word)
        text = mux_text_as_json(&rows->cells, text);
    mux_cells_add(out, mux_text_cell(text));
}

static bool add_hit(mux_rows *rows, hit at, mux_field_cells *out, mux_error *error) {
    const mux_tree *tree = rows->space.tree;
    path_state *path = &rows->paths.items[at.path];
    if (path->attributes) {
        mux_attribute attribute;
        size_t cursor = 0;
        bool wants_more = true;
        while (wants_more && tree->syntax->next_attribute(tree, at.node, path->attributes, &cursor,
                                                          &rows->scratch, &attribute)) {
            add_text(rows, out, attribute.value, false);
            wants_more = path->route.goal == MUX_ROUTE_ALL;
        }
        return true;
    }
    mux_str value;
    if (!path->expression && out->field->type == MUX_COLUMN_JSON) {
        mux_cells_add(out, mux_node_as_json(&rows->cells, tree, at.node));
        return true;
    }
    if (!path->expression && mux_special_cell(tree, at.node, &value)) {
        mux_cells_add(out, value);
        return true;
    }
    if (!path->expression)
        value = mux_strings_of(&rows->strings, at.node).text;
    else if (!mux_tester_string(path->scratch, at.node, &value, error))
        return false;
    add_text(rows, out, value, path->expression && !mux_tester_gave_string(path->scratch));
    return true;
}

/* Remembers the values of `out` from number `first` on, if they are short. */
static bool cache_hit(mux_rows *rows, hit at, mux_column_builder *out, size_t first) {
    if (!mux_column_finish(out))
        return false;
    size_t count = out->column.count - first;
    if (out->values.size - (size_t)out->offsets.items[first] + count >= MUX_LONG_TEXT)
        return true;
    mux_str *values = MUX_NEW(&rows->space.arena, mux_str, count);
    for (size_t i = 0; values && i < count; i++)
        if (mux_column_is_valid(&out->column, first + i))
            values[i] =
                mux_arena_str(&rows->space.arena, mux_column_string(&out->column, first + i));
    return !rows->space.arena.failed && MUX_PUSH(rows->cached, (cached_hit){values, count}) &&
           mux_intern_add(&rows->cache_keys, &at, sizeof at) != MUX_NONE;
}

static bool add_cached_hit(mux_rows *rows, hit at, mux_field_cells *out, mux_error *error) {
    uint32_t cached = mux_intern_find(&rows->cache_keys, &at, sizeof at);
    size_t first = out->values.column.count;
    if (cached == MUX_NONE)
        return add_hit(rows, at, out, error) &&
               (cache_hit(rows, at, &out->values, first) || mux_fail_memory(error));
    for (size_t i = 0; i < rows->cached.items[cached].count; i++)
        mux_cells_add(out, rows->cached.items[cached].values[i]);
    return true;
}

static bool add_hits(mux_rows *rows, uint32_t match, bool is_array, mux_field_cells *out,
                     mux_error *error) {
    const hit *hits = rows->hits.items;
    size_t first = out->values.column.count;
    for (size_t i = 0; i < rows->hits.count && (is_array || out->values.column.count == first);
         i++) {
        if (i > 0 && hits[i].node == hits[i - 1].node)
            continue;
        bool may_recur =
            hits[i].node != match && rows->space.tree->nodes[hits[i].node].length >= MUX_LONG_TEXT;
        if (!(may_recur ? add_cached_hit(rows, hits[i], out, error)
                        : add_hit(rows, hits[i], out, error)))
            return false;
    }
    if (!is_array && out->values.column.count == first)
        mux_cells_add(out, (mux_str){0});
    return true;
}

/* Adds the fields that are paths, and then the size of their columns to `*bytes`. */
static bool add_row(mux_rows *rows, uint32_t match, size_t *bytes, mux_error *error) {
    const mux_outline *outline = &rows->query->plan.outline;
    for (size_t i = 0, first_path = 0; i < outline->field_count; i++) {
        const mux_field *field = &outline->fields[i];
        mux_field_cells *out = &rows->cells.fields.items[i];
        if (field->expression)
            continue;
        if (field->is_count) {
            rows->scratch.size = 0;
            mux_buffer_decimal(&rows->scratch,
                               mux_route_count(&rows->paths.items[first_path].route, match));
            mux_cells_add(out, mux_buffer_str(&rows->scratch));
        } else if (!find_hits(rows, match, first_path, field->path_count)) {
            return mux_fail_memory(error);
        } else if (!add_hits(rows, match, field->is_array, out, error)) {
            return false;
        }
        if (field->is_array)
            mux_cells_end_list(out);
        *bytes += out->values.values.size + out->values.column.count;
        first_path += field->path_count;
    }
    mux_column_add(&rows->cells.rows.values, 0, true);
    return true;
}

static void add_nothing(mux_field_cells *out) {
    if (out->field->is_array)
        mux_cells_end_list(out);
    else
        mux_cells_add(out, (mux_str){0});
}

/* Adds the fields that are expressions, for the matches from `first` on that have been read. Their
 * size decides how many rows are read next time. */
static bool add_expressions(mux_rows *rows, size_t first, mux_error *error) {
    const mux_outline *outline = &rows->query->plan.outline;
    size_t count = rows->next_match - first, bytes = 0;
    for (uint32_t i = 0, faults = 0; count && i < outline->field_count; i++) {
        const mux_field *field = &outline->fields[i];
        mux_field_cells *out = &rows->cells.fields.items[i];
        rows->last_computed = i;
        if (faults < rows->faulty.count && rows->faulty.items[faults] == i) {
            faults++;
            add_nothing(out);
        } else if (field->expression && !field->parent &&
                   !mux_compute_cells(&rows->cells, i, rows->expressions, rows->space.tree,
                                      rows->matches->items + first, count, error)) {
            return false;
        }
        bytes += field->expression ? out->values.values.size + out->values.column.count : 0;
    }
    if (bytes > MOST_BYTES)
        rows->most_rows = (rows->most_rows + 1) / 2;
    else if (rows->most_rows < MOST_ROWS)
        rows->most_rows *= 2;
    return true;
}

static const mux_column *read_rows(mux_rows *rows, mux_error *error) {
    const mux_node_list *matches = rows->matches;
    size_t first = rows->next_match, bytes = 0;
    if (!mux_cells_start(&rows->cells, rows->query)) {
        mux_fail_memory(error);
        return NULL;
    }
    while (rows->next_match < matches->count && rows->next_match - first < rows->most_rows &&
           bytes < MOST_BYTES) {
        mux_prefetch_nodes(rows->space.tree, matches->items, rows->next_match, matches->count,
                           MUX_PREFETCH_VALUE);
        bytes = 0;
        if (!add_row(rows, (uint32_t)matches->items[rows->next_match++], &bytes, error))
            return NULL;
    }
    if (!add_expressions(rows, first, error))
        return NULL;
    bool ok = mux_cells_finish(&rows->cells) && mux_cells_convert(&rows->cells, &rows->misfits) &&
              !rows->scratch.failed && !mux_strings_failed(&rows->strings);
    return ok || mux_fail_memory(error) ? &rows->cells.rows.values.column : NULL;
}

/* After a MUX_ERROR_VALUE, halves the number of rows until the faulty row is alone, so that the
 * rows before it are still given. With notices, the row is then read with that field empty. */
static const mux_column *read_past_faults(mux_rows *rows, mux_buffer *notices, mux_error *error) {
    size_t first = rows->next_match;
    rows->faulty.count = 0;
    for (;;) {
        mux_error fault;
        const mux_column *read = read_rows(rows, &fault);
        size_t count = rows->next_match - first;
        if (read)
            return read;
        if (fault.code != MUX_ERROR_VALUE || (count <= 1 && !notices)) {
            mux_pass_on(&fault, error);
            return NULL;
        }
        rows->next_match = first;
        rows->most_rows = (count + 1) / 2;
        if (count > 1)
            continue;
        mux_add_notice(notices, MUX_NOTICE_SKIP, &fault);
        if (notices->failed || !MUX_PUSH(rows->faulty, rows->last_computed)) {
            mux_fail_memory(error);
            return NULL;
        }
    }
}

static void describe_misfit(mux_rows *rows, size_t first, mux_misfit misfit, mux_error *error) {
    const mux_tree *tree = rows->space.tree;
    mux_str text = mux_str_trim(misfit.text);
    if (text.size > MOST_QUOTED) {
        text.size = MOST_QUOTED;
        while (mux_continues_character(text.data[text.size]))
            text.size--;
    }
    rows->scratch.size = 0;
    mux_buffer_quote(&rows->scratch, text);
    mux_fail(error, MUX_ERROR_VALUE, "field %.*s: %.*s is not %s", MUX_STR_ARG(misfit.field->name),
             MUX_STR_ARG(mux_buffer_str(&rows->scratch)), mux_type_phrase(misfit.field->type));
    if (error && tree->syntax->line)
        error->line = tree->syntax->line(tree, (uint32_t)rows->matches->items[first + misfit.row],
                                         &rows->lines);
}

const mux_column *mux_rows_next(mux_rows *rows, mux_buffer *notices, mux_error *error) {
    size_t first = rows->next_match;
    const mux_column *read = read_past_faults(rows, notices, error);
    if (!read || !rows->misfits.count)
        return read;
    for (size_t i = 0; notices && i < rows->misfits.count; i++) {
        mux_error notice;
        describe_misfit(rows, first, rows->misfits.items[i], &notice);
        mux_add_notice(notices, MUX_NOTICE_SKIP, &notice);
    }
    if (notices)
        return !notices->failed || mux_fail_memory(error) ? read : NULL;
    /* The rows before it are good, and the next call will fail. */
    rows->next_match = first;
    if (rows->misfits.items->row) {
        rows->most_rows = rows->misfits.items->row;
        return read_rows(rows, error);
    }
    describe_misfit(rows, first, *rows->misfits.items, error);
    return NULL;
}
