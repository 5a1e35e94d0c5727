/* The machine's memory: columns, strings and what expressions remember. */
#include "runtime/expression/machine.h"

#include <stdarg.h>
#include <stdio.h>

enum {
    TEXT_BLOCK = 32 << 10,
    TEXT_CROWD = 8 << 20,
    MOST_CELLS = 1 << 20,
    MOST_ITEMS = 1 << 28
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
    for (size_t i = 0; i < m->columns.count; i++)
        free_column(m->columns.items[i]);
    free(m->columns.items);
    mux_ex_release_texts(m, (ex_text_mark){0});
    free(m->text_blocks.items);
    mux_buffer_free(&m->built);
    mux_buffer_free(&m->key);
    mux_buffer_free(&m->scratch);
    mux_intern_free(&m->seen);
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
    if (!ok)
        return mux_fail_memory(error);
    m->pool = outline->expressions;
    m->tree = tree;
    m->outputs = outputs;
    m->parameters = parameters;
    m->generation++;
    m->taken = m->memo_bytes = m->namespaces.memory.size = 0;
    m->is_crowded = m->lacks_memory = m->namespaces.memory.failed = false;
    m->built.failed = m->key.failed = m->scratch.failed = false;
    mux_arena_clear(&m->space.arena);
    m->space = (mux_step_space){.tree = tree, .arena = m->space.arena};
    mux_strings_start(&m->strings, tree);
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

ex_state *mux_ex_state(ex_machine *m, const mux_expression *expression) {
    ex_state *state = &m->states.items[expression - m->pool];
    if (state->generation != m->generation) {
        state->generation = m->generation;
        state->chunk = EX_MOST_CONTEXTS;
        state->is_indexed = state->records.failed = false;
        state->records.size = state->links.count = 0;
        mux_intern_clear(&state->keys);
        mux_intern_clear(&state->values);
    }
    return state;
}

ex_column *mux_ex_take_column(ex_machine *m, size_t row_count) {
    m->is_crowded = row_count > 1 && m->taken * row_count > MOST_CELLS;
    if (m->is_crowded)
        return NULL;
    if (m->taken == m->columns.count && MUX_RESERVE(m->columns, 1) &&
        (m->columns.items[m->taken] = calloc(1, sizeof(ex_column))))
        m->columns.count++;
    ex_column *column = m->taken < m->columns.count ? m->columns.items[m->taken++] : NULL;
    if (column) {
        column->items.count = column->rows.count = column->contexts.count = 0;
        column->numbers.count = column->operands.count = column->row_start = 0;
        column->row_count = row_count;
        column->text_start = m->text.total;
        column->failed = false;
    }
    if (column && MUX_RESERVE(column->rows, row_count + 1) && MUX_RESERVE(column->items, 1))
        return column;
    mux_fail_memory(m->error);
    return NULL;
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

/* Its own rows get their addresses once the items have stopped moving. */
bool mux_ex_end_row(ex_machine *m, ex_column *column) {
    size_t items = column->items.count;
    column->rows.items[column->rows.count++] = (ex_row){.count = items - column->row_start};
    column->row_start = items;
    if (column->failed)
        return mux_fail_memory(m->error);
    m->peak = items > m->peak ? items : m->peak;
    m->is_crowded = column->rows.count < column->row_count &&
                    (items > EX_CROWD || m->text.total - column->text_start > TEXT_CROWD);
    return !m->is_crowded;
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

void mux_ex_release_texts(ex_machine *m, ex_text_mark mark) {
    while (m->text_blocks.count > mark.blocks)
        free(m->text_blocks.items[--m->text_blocks.count]);
    m->text = mark;
}
