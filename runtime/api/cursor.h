/* Reads nodes of one tree back as text. Any order works, and document order is the quickest. */
#pragma once

#include "runtime/stream/locator.h"
#include "runtime/value/string_values.h"

/* All zeros is a fresh one. */
typedef struct mux_cursor {
    const mux_tree *tree;
    mux_locator locator;
    mux_strings strings;
    mux_line_cursor lines;
    mux_write_cursor writing;
    uint32_t last_written;
    mux_buffer source;
} mux_cursor;

void mux_cursor_start(mux_cursor *cursor, const mux_tree_batch *batch);
void mux_cursor_free(mux_cursor *cursor);

/* A string lasts until the next call, and has no data on failure. */
mux_str mux_cursor_text(mux_cursor *cursor, uint32_t node, mux_error *error);
mux_str mux_cursor_source(mux_cursor *cursor, uint32_t node, mux_error *error);
mux_str mux_cursor_json(mux_cursor *cursor, uint32_t node, mux_error *error);
mux_str mux_cursor_quote(mux_cursor *cursor, mux_str text, mux_error *error);
mux_str mux_cursor_path(mux_cursor *cursor, uint32_t node, mux_error *error);

/* 0 in a tree without lines. */
uint64_t mux_cursor_line(mux_cursor *cursor, uint32_t node);
