/* Reads nodes back out of JSON that the scanner has accepted. */
#include "runtime/json/lexical.h"
#include "runtime/json/scanner.h"

static mux_str written(const mux_tree *tree, uint32_t node) {
    size_t start = mux_tree_start(tree, node);
    return (mux_str){tree->text.data + start, mux_tree_end(tree, node) - start};
}

static mux_str type_of(const mux_tree *tree, uint32_t value) {
    mux_str text = written(tree, value);
    if (text.size)
        return mux_str_of(mux_json_type_name(text.data[0]));
    /* An ancestor of a record has no text, so its first child tells its type. */
    uint32_t child = value + (tree->view & MUX_ATTRIBUTE ? 2 : 1);
    return mux_str_of(mux_json_type_name(mux_tree_label(tree, child)->unnamed ? '[' : '{'));
}

static mux_str string_value(const mux_tree *tree, uint32_t node, mux_buffer *scratch) {
    mux_str text = written(tree, node);
    if (mux_tree_label(tree, node)->kind == MUX_ATTRIBUTE)
        return type_of(tree, mux_tree_parent(tree, node));
    if (!text.size || text.data[0] == '{' || text.data[0] == '[')
        return (mux_str){text.data, 0};
    if (text.data[0] == '"')
        return mux_json_unescape((mux_str){text.data + 1, text.size - 2}, scratch);
    return text;
}

/* An empty string would lose an object's data, and "null" would pass for a string. */
static bool special_field(const mux_tree *tree, uint32_t node, mux_str *value) {
    mux_str text = written(tree, node);
    if (mux_tree_label(tree, node)->kind != MUX_ELEMENT || !text.size ||
        !strchr("{[n", text.data[0]))
        return false;
    *value = text.data[0] == 'n' ? (mux_str){0} : text;
    return true;
}

static bool next_attribute(const mux_tree *tree, uint32_t node, const mux_name_test *test,
                           size_t *cursor, mux_buffer *scratch, mux_attribute *attribute) {
    (void)scratch;
    if (*cursor || mux_tree_label(tree, node)->kind != MUX_ELEMENT ||
        !mux_label_matches(&mux_json_type_label, test))
        return false;
    *cursor = 1;
    *attribute = (mux_attribute){mux_json_type_label, type_of(tree, node)};
    return true;
}

static void write_node(const mux_tree *tree, uint32_t node, mux_write_cursor *cursor,
                       mux_buffer *out) {
    mux_str text = mux_tree_label(tree, node)->kind == MUX_ELEMENT
                       ? written(tree, node)
                       : string_value(tree, node, &cursor->memory);
    mux_buffer_append(out, text.data, text.size);
    out->failed |= cursor->memory.failed;
}

/* Writes the value as the input has it, without the blanks between tokens. */
static void write_json(const mux_tree *tree, uint32_t node, mux_buffer *scratch, mux_buffer *out) {
    if (mux_tree_label(tree, node)->kind != MUX_ELEMENT) {
        mux_buffer_quote(out, string_value(tree, node, scratch));
        return;
    }
    mux_str text = written(tree, node);
    bool in_string = false, is_escaped = false;
    for (size_t at = 0; at < text.size; at++) {
        char byte = text.data[at];
        if (in_string || !mux_is_blank(byte))
            mux_buffer_put(out, byte);
        in_string ^= byte == '"' && !is_escaped;
        is_escaped = byte == '\\' && !is_escaped;
    }
}

static uint64_t line(const mux_tree *tree, uint32_t node, mux_line_cursor *cursor) {
    uint64_t first_line = *(const uint64_t *)tree->syntax_data;
    return first_line + mux_lines_between(cursor, tree->text, 0, mux_tree_start(tree, node));
}

const mux_syntax mux_json_syntax = {.format = MUX_FORMAT_JSON,
                                    .string_value = string_value,
                                    .special_field = special_field,
                                    .next_attribute = next_attribute,
                                    .write = write_node,
                                    .write_json = write_json,
                                    .line = line};
