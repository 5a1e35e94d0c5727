/* Copies the records of a joined fragment into a forest, below their ancestors. */
#pragma once

#include "runtime/stream/stream.h"
#include "runtime/xml/records/fragment.h"

/* Leaves the forest in the fragment's storage, for `piece`. With `shares_ancestors` it has at most
 * two trees: one for a record that began in an earlier fragment, and one for all others. Without,
 * each record has a tree, and as deep ancestors then make a huge forest, parts of it may be flushed
 * first. False if reading should stop; the piece then has the failure, if there was one. */
bool mux_xml_build_forest(mux_xml_fragment *fragment, bool shares_ancestors, mux_piece *piece);

/* For a fragment with whole documents that stay whole: makes them the piece's tree. */
bool mux_xml_keep_documents(mux_xml_fragment *fragment, mux_piece *piece);
