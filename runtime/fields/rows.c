#include "runtime/fields/rows.h"

#include "runtime/fields/route.h"
#include "runtime/support/decimal.h"
#include "runtime/value/string_values.h"

typedef struct path_state {
    mux_route route;
    const mux_name_test *attributes; /* if the path ends in these */
    mux_tester *expression;          /* if it ends in one */
    mux_value_scratch *scratch;
} path_state;

/* A node that a path has led to. Sorted, hits are in document order. */
typedef struct hit {
    uint32_t node, path;
} hit;

struct mux_rows {
    const mux_outline *outline;
    mux_arena arena;
    mux_str *keys;     /* a field: all that comes before its value */
    path_state *paths; /* of all the fields, in order */
    size_t path_count;

    mux_step_space space;
    mux_strings strings;
    mux_walk walk;
    MUX_ARRAY(hit) hits;
    mux_buffer scratch;

    /* Short values that took long to find, such as an attribute late in a parent's long tag. */
    mux_intern kept_hits;
    MUX_ARRAY(mux_str) kept_values;
};

static bool prepare_path(path_state *state, const mux_field_path *path, mux_error *error) {
    const mux_term *terms = path->value.terms;
    if (path->value.count == 1 && terms->op == MUX_TERM_ATTRIBUTES)
        state->attributes = &terms->name;
    else if (path->value.count > 0)
        return (state->expression = mux_tester_new(&path->value, error));
    return true;
}

static bool prepare(mux_rows *rows, mux_error *error) {
    const mux_outline *outline = rows->outline;
    size_t paths = 0;
    for (size_t i = 0; i < outline->field_count; i++)
        paths += outline->fields[i].path_count;
    rows->keys = MUX_NEW(&rows->arena, mux_str, outline->field_count);
    rows->paths = MUX_NEW(&rows->arena, path_state, paths);
    for (size_t i = 0; !rows->arena.failed && i < outline->field_count; i++) {
        const mux_field *field = &outline->fields[i];
        rows->scratch.size = 0;
        mux_buffer_put(&rows->scratch, i ? ',' : '{');
        mux_buffer_quote(&rows->scratch, field->name);
        mux_buffer_puts(&rows->scratch, field->is_array ? ":[" : ":");
        rows->keys[i] = mux_arena_str(&rows->arena, mux_buffer_str(&rows->scratch));
        for (size_t j = 0; j < field->path_count; j++)
            if (!prepare_path(&rows->paths[rows->path_count++], &field->paths[j], error))
                return false;
    }
    return (!rows->arena.failed && !rows->scratch.failed) || mux_fail_memory(error);
}

mux_rows *mux_rows_new(const mux_outline *outline, mux_error *error) {
    mux_rows *rows = calloc(1, sizeof *rows);
    if (!rows) {
        mux_fail_memory(error);
        return NULL;
    }
    rows->outline = outline;
    if (prepare(rows, error))
        return rows;
    mux_rows_free(rows);
    return NULL;
}

void mux_rows_free(mux_rows *rows) {
    if (!rows)
        return;
    for (size_t i = 0; i < rows->path_count; i++) {
        mux_tester_free(rows->paths[i].expression);
        mux_value_scratch_free(rows->paths[i].scratch);
    }
    mux_arena_free(&rows->arena);
    mux_arena_free(&rows->space.arena);
    mux_strings_free(&rows->strings);
    mux_walk_free(&rows->walk);
    free(rows->hits.items);
    mux_buffer_free(&rows->scratch);
    mux_intern_free(&rows->kept_hits);
    free(rows->kept_values.items);
    free(rows);
}

bool mux_rows_start(mux_rows *rows, const mux_tree *tree, const mux_node_list *outputs,
                    mux_parameters parameters, mux_error *error) {
    mux_arena_free(&rows->space.arena);
    rows->space = (mux_step_space){.tree = tree};
    mux_strings_start(&rows->strings, tree);
    mux_intern_free(&rows->kept_hits);
    rows->kept_values.count = 0;
    rows->scratch.failed = false;

    path_state *state = rows->paths;
    for (size_t i = 0; i < rows->outline->field_count; i++) {
        const mux_field *field = &rows->outline->fields[i];
        mux_route_goal goal = field->is_count   ? MUX_ROUTE_COUNT
                              : field->is_array ? MUX_ROUTE_ALL
                                                : MUX_ROUTE_FIRST;
        for (size_t j = 0; j < field->path_count; j++, state++) {
            if (!mux_route_index(&state->route, &rows->space, &field->paths[j], outputs, goal))
                return mux_fail_memory(error);
            if (state->expression &&
                !mux_tester_start(state->expression, tree, parameters, &state->scratch, error))
                return false;
        }
    }
    return true;
}

static int compare_hits(const void *left, const void *right) {
    const hit *a = left, *b = right;
    return (a->node > b->node) - (a->node < b->node);
}

static bool find_hits(mux_rows *rows, uint32_t match, size_t first_path, size_t path_count) {
    bool in_order = true;
    rows->hits.count = 0;
    for (size_t path = first_path; path < first_path + path_count; path++) {
        if (!mux_route_walk(&rows->paths[path].route, match, &rows->walk) ||
            !MUX_RESERVE(rows->hits, rows->walk.ends.count))
            return false;
        /* Chains run backwards through the document. */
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

static void write_value(mux_str value, mux_buffer *out) {
    mux_buffer_quote(out, value);
    mux_buffer_put(out, ',');
}

/* Appends each of the hit's values with a comma after it. */
static bool write_hit(mux_rows *rows, hit at, mux_buffer *out, mux_error *error) {
    const mux_tree *tree = rows->space.tree;
    path_state *path = &rows->paths[at.path];
    if (path->attributes) {
        mux_attribute attribute;
        size_t cursor = 0;
        bool wants_more = true;
        while (wants_more && tree->syntax->next_attribute(tree, at.node, path->attributes, &cursor,
                                                          &rows->scratch, &attribute)) {
            write_value(attribute.value, out);
            wants_more = path->route.goal == MUX_ROUTE_ALL;
        }
        return true;
    }
    mux_str value;
    if (!path->expression && tree->syntax->special_field &&
        tree->syntax->special_field(tree, at.node, &value)) {
        if (value.data)
            write_value(value, out);
        else
            mux_buffer_puts(out, "null,");
        return true;
    }
    if (!path->expression)
        value = mux_strings_of(&rows->strings, at.node).text;
    else if (!mux_tester_string(path->scratch, at.node, &value, error))
        return false;
    write_value(value, out);
    return true;
}

static bool write_kept_hit(mux_rows *rows, hit at, mux_buffer *out, mux_error *error) {
    uint32_t kept = mux_intern_find(&rows->kept_hits, &at, sizeof at);
    if (kept != MUX_NONE) {
        mux_str values = rows->kept_values.items[kept];
        mux_buffer_append(out, values.data, values.size);
        return true;
    }
    size_t start = out->size;
    if (!write_hit(rows, at, out, error))
        return false;
    if (out->size - start >= MUX_LONG_TEXT || out->failed)
        return true;
    mux_str values =
        mux_arena_str(&rows->space.arena, (mux_str){out->data + start, out->size - start});
    return (!rows->space.arena.failed && MUX_PUSH(rows->kept_values, values) &&
            mux_intern_add(&rows->kept_hits, &at, sizeof at) != MUX_NONE) ||
           mux_fail_memory(error);
}

static bool write_hits(mux_rows *rows, uint32_t match, bool is_array, mux_buffer *out,
                       mux_error *error) {
    const hit *hits = rows->hits.items;
    size_t start = out->size;
    for (size_t i = 0; i < rows->hits.count && (is_array || out->size == start); i++) {
        if (i > 0 && hits[i].node == hits[i - 1].node)
            continue;
        bool may_recur =
            hits[i].node != match && rows->space.tree->nodes[hits[i].node].length >= MUX_LONG_TEXT;
        if (!(may_recur ? write_kept_hit : write_hit)(rows, hits[i], out, error))
            return false;
    }
    bool is_empty = out->size == start;
    out->size -= !is_empty; /* the last comma */
    if (is_array || is_empty)
        mux_buffer_puts(out, is_array ? "]" : "null");
    return true;
}

static void write_count(uint32_t count, bool is_array, mux_buffer *out) {
    mux_buffer_put(out, '"');
    mux_buffer_decimal(out, count);
    mux_buffer_puts(out, is_array ? "\"]" : "\"");
}

bool mux_rows_write(mux_rows *rows, uint32_t match, mux_buffer *out, mux_error *error) {
    for (size_t i = 0, first_path = 0; i < rows->outline->field_count; i++) {
        const mux_field *field = &rows->outline->fields[i];
        mux_buffer_append(out, rows->keys[i].data, rows->keys[i].size);
        if (field->is_count)
            write_count(mux_route_count(&rows->paths[first_path].route, match), field->is_array,
                        out);
        else if (!find_hits(rows, match, first_path, field->path_count))
            return mux_fail_memory(error);
        else if (!write_hits(rows, match, field->is_array, out, error))
            return false;
        first_path += field->path_count;
    }
    mux_buffer_put(out, '}');
    return (!rows->scratch.failed && !mux_strings_failed(&rows->strings)) || mux_fail_memory(error);
}
