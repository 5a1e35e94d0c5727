/* XML into a tree. */
#pragma once

#include "runtime/tree/load.h"

/* Loads one document, or with `is_lenient` several in a row, into `storage->tree`, which may point
 * into `bytes`. Nothing is read past their end. */
bool mux_xml_load(mux_str bytes, const mux_load_options *options, mux_storage *storage,
                  mux_error *error);

/* Widening adds attribute nodes to a tree that was loaded without them. The new tree shares the old
 * one's text and `syntax_data`. For a small document, that costs much less than a second load. */
bool mux_xml_can_widen(const mux_tree *tree);
bool mux_xml_widen(const mux_tree *narrow, mux_storage *storage, mux_error *error);
