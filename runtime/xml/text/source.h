/* What an XML tree needs beside its text to answer for its nodes: its `syntax_data`. All zeros is
 * a fresh one. */
#pragma once

#include "runtime/support/position.h"
#include "runtime/tree/syntax.h"
#include "runtime/xml/text/entities.h"
#include "runtime/xml/text/markup.h"

/* From `offset` of the text on, lines count from `line`. */
typedef struct mux_xml_line_mark {
    size_t offset;
    uint64_t line;
} mux_xml_line_mark;

typedef MUX_ARRAY(mux_xml_line_mark) mux_xml_line_marks;

/* On attributes from `offset` on, `prefix` stands for `uri`. Both are numbers in `strings`. */
typedef struct mux_xml_prefix_use {
    uint32_t prefix, uri;
    size_t offset;
} mux_xml_prefix_use;

/* In a forest of records, an ancestor's node spans only its records. This is where its tag is. */
typedef struct mux_xml_ancestor {
    uint32_t node, tag;
} mux_xml_ancestor;

typedef struct mux_xml_source {
    MUX_ARRAY(mux_xml_ancestor) ancestors; /* sorted by node */
    mux_xml_line_marks marks; /* sorted by offset; before the first, lines count from 1 */
    uint64_t lines_before;    /* lines of the input before the text, added to all marks */
    bool has_namespaces;
    bool has_controls;      /* references to characters that XML 1.0 does not have */
    bool pictures_controls; /* write them as U+2400 and up, so that the output is XML 1.0 */
    const mux_xml_entities *entities; /* or NULL */
    const mux_intern *strings;
    MUX_ARRAY(mux_xml_prefix_use) uses; /* an entry only where a prefix changes its meaning */
} mux_xml_source;

extern const mux_syntax mux_xml_syntax;

/* Makes `tree` an XML tree over `text`. */
void mux_xml_attach(mux_xml_source *source, mux_str text, mux_view view, mux_tree *tree);

/* Where an element's start tag is. */
size_t mux_xml_tag_offset(const mux_tree *tree, uint32_t element);

/* The URI of an attribute's prefix in the tag at `offset`. Empty if the prefix is not declared. */
mux_str mux_xml_attribute_uri(const mux_xml_source *source, mux_str prefix, size_t offset);

/* Inline, since returning a label through memory costs a test on attributes a third of its time. */
static inline mux_label mux_xml_attribute_label(const mux_xml_source *source, mux_str name,
                                                size_t offset) {
    mux_label label = {MUX_ATTRIBUTE, name, mux_xml_local_name(name), {"", 0}, false};
    if (label.local.size != name.size)
        label.uri =
            mux_xml_attribute_uri(source, mux_xml_span(name.data, label.local.data - 1), offset);
    return label;
}

/* The end of a text that begins at `start`. Its `extent` is where it would end if it began at
 * 1:1. */
static inline mux_position mux_xml_position_after(mux_position start, mux_position extent) {
    extent.column += extent.line > 1 ? 0 : start.column - 1;
    extent.line += start.line - 1;
    extent.is_single_byte = start.is_single_byte;
    return extent;
}

uint64_t mux_xml_count_lines(mux_str text);
uint64_t mux_xml_line_at(const mux_xml_source *source, mux_str text, size_t offset,
                         mux_line_cursor *cursor);

void mux_xml_source_restart(mux_xml_source *source);
void mux_xml_source_free(mux_xml_source *source);

/* The `skip_without`, `write` and `write_json` of mux_xml_syntax. */
size_t mux_xml_skip_without(const mux_tree *tree, size_t from, size_t to, mux_str needle);
void mux_xml_write(const mux_tree *tree, uint32_t node, mux_write_cursor *cursor, mux_buffer *out);
void mux_xml_write_json(const mux_tree *tree, uint32_t node, mux_buffer *scratch, mux_buffer *out);

static inline const mux_xml_entities *mux_xml_entities_of(const mux_tree *tree) {
    return ((const mux_xml_source *)tree->syntax_data)->entities;
}

static inline mux_str mux_xml_node_text(const mux_tree *tree, uint32_t node) {
    size_t start = mux_tree_start(tree, node);
    return (mux_str){tree->text.data + start, mux_tree_end(tree, node) - start};
}
