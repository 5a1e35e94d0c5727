#include "runtime/api/cursor.h"

static void empty(mux_buffer *buffer) {
    buffer->size = 0;
    buffer->failed = false;
}

void mux_cursor_start(mux_cursor *cursor, const mux_tree_batch *batch) {
    cursor->tree = batch->tree;
    mux_locator_start(&cursor->locator, batch);
    mux_strings_start(&cursor->strings, batch->tree, NULL);
    mux_line_cursor_free(&cursor->lines);
    empty(&cursor->writing.memory);
}

void mux_cursor_free(mux_cursor *cursor) {
    mux_locator_free(&cursor->locator);
    mux_strings_free(&cursor->strings);
    mux_line_cursor_free(&cursor->lines);
    mux_buffer_free(&cursor->writing.memory);
    mux_buffer_free(&cursor->source);
}

static mux_str checked(mux_str string, bool had_memory, mux_error *error) {
    if (had_memory)
        return string.data ? string : mux_str_of("");
    mux_fail_memory(error);
    return (mux_str){0};
}

mux_str mux_cursor_text(mux_cursor *cursor, uint32_t node, mux_error *error) {
    mux_str text = mux_strings_of(&cursor->strings, node).text;
    return checked(text, !mux_strings_failed(&cursor->strings), error);
}

mux_str mux_cursor_source(mux_cursor *cursor, uint32_t node, mux_error *error) {
    const mux_tree *tree = cursor->tree;
    if (!tree->syntax->write) {
        mux_fail(error, MUX_ERROR_UNSUPPORTED, "a built tree has no source; see mux_node_data");
        return (mux_str){0};
    }
    if (node <= cursor->last_written || cursor->writing.memory.failed)
        empty(&cursor->writing.memory);
    cursor->last_written = node;
    empty(&cursor->source);
    tree->syntax->write(tree, node, &cursor->writing, &cursor->source);
    return checked(mux_buffer_str(&cursor->source), !cursor->source.failed, error);
}

mux_str mux_cursor_quote(mux_cursor *cursor, mux_str text, mux_error *error) {
    empty(&cursor->source);
    mux_buffer_quote(&cursor->source, text);
    return checked(mux_buffer_str(&cursor->source), !cursor->source.failed, error);
}

mux_str mux_cursor_json(mux_cursor *cursor, uint32_t node, mux_error *error) {
    const mux_tree *tree = cursor->tree;
    if (!tree->syntax->write_json)
        return mux_cursor_source(cursor, node, error); /* which says why there is none */
    empty(&cursor->source);
    tree->syntax->write_json(tree, node, &cursor->strings.scratch, &cursor->source);
    return checked(mux_buffer_str(&cursor->source),
                   !cursor->source.failed && !mux_strings_failed(&cursor->strings), error);
}

mux_str mux_cursor_path(mux_cursor *cursor, uint32_t node, mux_error *error) {
    mux_str path = {0};
    bool had_memory = mux_locate_path(&cursor->locator, node, &path);
    return checked(path, had_memory, error);
}

uint64_t mux_cursor_line(mux_cursor *cursor, uint32_t node) {
    const mux_tree *tree = cursor->tree;
    return tree->syntax->line ? tree->syntax->line(tree, node, &cursor->lines) : 0;
}
