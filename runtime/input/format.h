/* Tells an input's format from its content. */
#pragma once

#include "runtime/input/stream.h"

/* Reads no further than it must. A source of JSON is left as UTF-8 without a byte-order mark, and
 * one of XML as it was. NULL on failure. */
const mux_reader *mux_choose_reader(mux_source *source, const mux_read_options *options,
                                    mux_error *error);
