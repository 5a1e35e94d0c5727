/* XML's rows in the table of formats. */
#pragma once

#include "runtime/stream/row.h"

extern const mux_format_row mux_guessed_xml_row, mux_xml_row;
