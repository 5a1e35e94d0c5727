/* Has libxml2 read any XML, and writes it out as the plain XML that markup.h reads: UTF-8, with
 * entities expanded, defaults added and no DTD. */
#pragma once

#include "runtime/tree/load.h"
#include "runtime/xml/source.h"

/* Fills the storage's `rewritten` and builder, and `source`. */
bool mux_xml_rewrite(mux_str bytes, const mux_load_options *options, mux_storage *storage,
                     mux_xml_source *source, mux_error *error);
