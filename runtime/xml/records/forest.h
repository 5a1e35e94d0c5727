/* Copies the records of a joined fragment into a forest, below their ancestors. */
#pragma once

#include "runtime/stream/stream.h"
#include "runtime/xml/records/fragment.h"

/* Builds the piece's forest in the fragment's storage. With `shares_ancestors` it has at most two
 * trees: one for the carried record, and one for all others. Otherwise each record has its own
 * tree; deep ancestors can make that forest huge, so parts of it may be flushed first. False if
 * reading should stop; the piece then has the failure, if there was one. */
bool mux_xml_build_forest(mux_xml_fragment *fragment, bool shares_ancestors, mux_piece *piece);

/* For a fragment with whole documents that stay whole: makes them the piece's tree. */
bool mux_xml_keep_documents(mux_xml_fragment *fragment, mux_piece *piece);
