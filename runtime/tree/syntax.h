/* How nodes are read back out of a tree's text: one table for each input format. Nothing here
 * changes the tree. A string that comes back lies in the text or in `scratch`, which the call may
 * overwrite; the only failure is `scratch->failed` or `out->failed`. */
#pragma once

#include "runtime/support/buffer.h"
#include "runtime/tree/lines.h"
#include "runtime/tree/tree.h"

typedef struct mux_attribute {
    mux_label label;
    mux_str value; /* decoded */
} mux_attribute;

/* What a format remembers between nodes of one tree written in document order, such as the
 * namespaces in scope. All zeros is a fresh one; free `memory` when done. */
typedef struct mux_write_cursor {
    mux_buffer memory;
} mux_write_cursor;

typedef struct mux_syntax {
    mux_format format;

    /* XPath's string value. A JSON object's or array's is empty. */
    mux_str (*string_value)(const mux_tree *tree, uint32_t node, mux_buffer *scratch);

    /* A field's value for a node where that is not its string value, with NULL data for null. False
     * for other nodes. NULL if the format has no such nodes. */
    bool (*special_field)(const mux_tree *tree, uint32_t node, mux_str *value);

    /* Appends the character data of text[from, to), where both are a start or an end of an element
     * and lie in one outermost element, so that nested string values can share one copy. NULL
     * where values do not nest. */
    void (*append_text)(const mux_tree *tree, size_t from, size_t to, mux_buffer *out);

    /* The node's next attribute that matches `test`; namespace declarations are not attributes.
     * `*cursor` starts as 0. False at the end, and for anything but an element. */
    bool (*next_attribute)(const mux_tree *tree, uint32_t node, const mux_name_test *test,
                           size_t *cursor, mux_buffer *scratch, mux_attribute *attribute);

    /* Appends what a filter prints by default for the node, without the newline. */
    void (*write)(const mux_tree *tree, uint32_t node, mux_write_cursor *cursor, mux_buffer *out);

    /* Appends the node as compact JSON. NULL if `write` is NULL. */
    void (*write_json)(const mux_tree *tree, uint32_t node, mux_buffer *scratch, mux_buffer *out);

    /* The line of the user's file on which the node starts, from 1. A cursor serves one tree. */
    uint64_t (*line)(const mux_tree *tree, uint32_t node, mux_line_cursor *cursor);

    /* Returns the first offset in text[from, to) at which `needle` might start in the string value
     * of an element or a text node, or `to`. It may stop early, but never late. May be NULL. */
    size_t (*skip_without)(const mux_tree *tree, size_t from, size_t to, mux_str needle);
} mux_syntax;
