/* Copies the records of a joined fragment into a forest, each under its own chain of ancestors. */
#pragma once

#include "runtime/stream/stream.h"
#include "runtime/xml/records/fragment.h"

/* Leaves the forest in the fragment's storage, for `piece`. Under deep ancestors a small fragment
 * makes a huge forest, so it may flush parts of it first. False if reading should stop; the piece
 * then has the failure, if there was one. */
bool mux_xml_build_forest(mux_xml_fragment *fragment, mux_piece *piece);
