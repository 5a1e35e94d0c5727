/* The machine's memory: columns, strings and what expressions remember. */
#include "runtime/expression/machine.h"

#include <stdarg.h>
#include <stdio.h>

enum {
    TEXT_BLOCK = 32 << 10,
    MOST_ITEMS = 1 << 28, /* even in one row */
    /* What a state's table may hold, before it is emptied. */
    KEYS_A_NODE = 4,
    SPARE_KEYS = 1 << 16
};

static void free_column(ex_column *column) {
    free(column->items.items);
    free(column->rows.items);
    free(column->contexts.items);
    free(column->numbers.items);
    free(column->operands.items);
    free(column->arguments.items);
    free(column);
}

void mux_ex_free(ex_machine *m) {
    if (!m)
        return;
    for (size_t i = 0; i < m->states.count; i++) {
        mux_intern_free(&m->states.items[i].keys);
        mux_intern_free(&m->states.items[i].values);
        mux_buffer_free(&m->states.items[i].records);
        free(m->states.items[i].links.items);
    }
    free(m->states.items);
    free(m->outlooks.items);
    for (size_t i = 0; i < m->columns.count; i++)
        free_column(m->columns.items[i]);
    free(m->columns.items);
    mux_ex_release_texts(m, (ex_text_mark){0});
    free(m->text_blocks.items);
    mux_buffer_free(&m->built);
    mux_buffer_free(&m->key);
    mux_buffer_free(&m->scratch);
    mux_intern_free(&m->seen);
    free(m->memos.items);
    free(m->memo_buckets.items);
    free(m->kept.items);
    mux_arena_free(&m->space.arena);
    mux_walk_free(&m->walk);
    mux_strings_free(&m->strings);
    mux_mapping_free(&m->mapping);
    mux_matcher_free(m->matcher);
    mux_locator_free(&m->locator);
    mux_line_cursor_free(&m->lines);
    mux_buffer_free(&m->namespaces.memory);
    free(m);
}

static bool add_text_block(ex_machine *m, size_t size) {
    char *block = MUX_RESERVE(m->text_blocks, 1) ? malloc(size) : NULL;
    if (!block)
        return false;
    m->text_blocks.items[m->text_blocks.count++] = block;
    m->text = (ex_text_mark){m->text_blocks.count, size, m->text.total, block};
    return true;
}

bool mux_ex_start(ex_machine **machine, const mux_outline *outline, const mux_tree *tree,
                  const mux_node_list *outputs, mux_parameters parameters, mux_error *error) {
    if (!*machine)
        *machine = calloc(1, sizeof **machine);
    ex_machine *m = *machine;
    bool ok = m && (m->text_blocks.count || add_text_block(m, TEXT_BLOCK));
    while (ok && m->states.count < outline->expression_count)
        ok = MUX_PUSH(m->states, (ex_state){0});
    if (!ok || !MUX_RESERVE(m->outlooks, outline->expression_count + 1))
        return mux_fail_memory(error);
    memset(m->outlooks.items, 0, outline->expression_count);
    m->pool = outline->expressions;
    m->tree = tree;
    m->outputs = outputs;
    m->parameters = parameters;
    m->generation++;
    m->taken = m->memo_bytes = m->namespaces.memory.size = 0;
    m->memos.count = m->memo_buckets.count = 0;
    m->is_too_large = m->lacks_memory = m->namespaces.memory.failed = false;
    m->built.failed = m->key.failed = m->scratch.failed = false;
    mux_arena_clear(&m->space.arena);
    m->space = (mux_step_space){.tree = tree, .arena = m->space.arena};
    mux_strings_start(&m->strings, tree, parameters.known_values);
    mux_locator_start(&m->locator,
                      parameters.loaded ? parameters.loaded : &(mux_tree_batch){.tree = tree});
    mux_line_cursor_free(&m->lines);
    return true;
}

bool mux_ex_fail(ex_machine *m, const char *format, ...) {
    if (!m->error)
        return false;
    char reason[sizeof m->error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reason, sizeof reason, format, arguments);
    va_end(arguments);
    mux_fail(m->error, MUX_ERROR_VALUE, "%.*s: %s", MUX_STR_ARG(m->blamed->source), reason);
    for (char *blank = m->error->message; (blank = strpbrk(blank, "\t\r\n"));)
        *blank = ' ';
    if (m->tree->syntax->line)
        m->error->line = m->tree->syntax->line(m->tree, m->at, &m->lines);
    return false;
}

static void empty_table(ex_state *state) {
    mux_intern_clear(&state->keys);
    mux_intern_clear(&state->values);
    state->records.size = state->links.count = 0;
}

void mux_ex_reset_state(ex_machine *m, ex_state *state) {
    state->generation = m->generation;
    state->chunk = EX_MOST_CONTEXTS;
    state->is_indexed = state->records.failed = false;
    if (state->keys.keys.count || state->values.keys.count || state->links.count)
        empty_table(state);
}

void *mux_ex_find_record(ex_state *state, mux_str key, size_t size) {
    uint32_t number = mux_intern_find(&state->keys, key.data, key.size);
    return number == MUX_NONE ? NULL : state->records.data + number * size;
}

void *mux_ex_add_record(ex_machine *m, ex_state *state, mux_str key, size_t size) {
    uint32_t number = mux_buffer_reserve(&state->records, size)
                          ? mux_intern_add(&state->keys, key.data, key.size)
                          : MUX_NONE;
    if (number == MUX_NONE) {
        mux_fail_memory(m->error);
        return NULL;
    }
    if (number * size == state->records.size) {
        memset(state->records.data + state->records.size, 0, size);
        state->records.size += size;
    }
    return state->records.data + number * size;
}

mux_str mux_ex_key(ex_machine *m, uint64_t group, mux_str value) {
    m->key.size = 0;
    mux_buffer_append(&m->key, &group, sizeof group);
    mux_buffer_append(&m->key, value.data, value.size);
    return mux_buffer_str(&m->key);
}

void mux_ex_bound_table(const ex_machine *m, ex_state *state, size_t row_size) {
    size_t size = state->keys.keys.count + state->values.keys.count + state->links.count;
    if (size > (m->tree->node_count + row_size) * KEYS_A_NODE + SPARE_KEYS)
        empty_table(state);
}

bool mux_ex_make_column(ex_machine *m, size_t row_count) {
    if (m->taken == m->columns.count) {
        ex_column *fresh = calloc(1, sizeof *fresh);
        if (!fresh || !MUX_RESERVE(fresh->items, 1) || !MUX_PUSH(m->columns, fresh)) {
            free(fresh ? fresh->items.items : NULL);
            free(fresh);
            return mux_fail_memory(m->error);
        }
    }
    ex_column *column = m->columns.items[m->taken];
    column->rows.count = 0;
    return MUX_RESERVE(column->rows, row_count + 1) || mux_fail_memory(m->error);
}

bool mux_ex_push_all(ex_column *column, const ex_item *items, size_t count) {
    column->failed |=
        column->items.count + count > MOST_ITEMS || !MUX_RESERVE(column->items, count);
    if (count && !column->failed) {
        memcpy(column->items.items + column->items.count, items, count * sizeof *items);
        column->items.count += count;
    }
    return true;
}

mux_str mux_ex_keep(ex_machine *m, mux_str text) {
    if (!text.size)
        return mux_str_of("");
    if (text.size > m->text.room &&
        !add_text_block(m, text.size > TEXT_BLOCK ? text.size : TEXT_BLOCK)) {
        m->lacks_memory = true;
        return mux_str_of("");
    }
    mux_str copy = {memcpy(m->text.next, text.data, text.size), text.size};
    m->text.next += text.size;
    m->text.room -= text.size;
    m->text.total += text.size;
    return copy;
}
