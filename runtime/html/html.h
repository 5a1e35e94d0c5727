/* HTML, through libxml2's parser, so that its trees are those that lxml and xmllint give. */
#pragma once

#include <libxml/tree.h>

#include "runtime/stream/row.h"
#include "runtime/tree/syntax.h"

extern const mux_format_row mux_guessed_html_row, mux_html_row;

/* The rest is private to this folder. */

/* A tree's `syntax_data`. The tree's text is the page's character data, without any markup. */
typedef struct mux_html_page {
    xmlDoc *document;
    MUX_ARRAY(const xmlNode *) origins; /* of each node; an attribute's is its xmlAttr */
} mux_html_page;

extern const mux_syntax mux_html_syntax;

bool mux_html_load(mux_str bytes, const mux_load_options *options, mux_storage *storage,
                   mux_error *error);

/* Appends the page as UTF-8. The first bad byte gets a notice. */
void mux_html_decode(mux_str bytes, mux_buffer *out, mux_buffer *notices);

mux_label mux_html_label(const xmlNode *node);
