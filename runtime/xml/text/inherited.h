/* The namespace declarations that an element inherits. They are kept in a write cursor, so that a
 * pass over elements in document order reads each ancestor only once. */
#pragma once

#include "runtime/xml/text/markup.h"
#include "runtime/xml/text/source.h"

/* Moves the cursor to an element. False without memory. */
bool mux_xml_inherit(const mux_tree *tree, uint32_t element, mux_write_cursor *cursor);

/* The next declaration that an ancestor makes and nothing nearer overrides, outermost first.
 * `*place` starts as 0. */
bool mux_xml_next_inherited(const mux_write_cursor *cursor, uint32_t *place,
                            mux_xml_attribute *declaration);
