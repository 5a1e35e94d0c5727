/* The characters of XML names. */
#pragma once

#include <stdint.h>

#include "runtime/support/str.h"

/* As in XML 1.0, less the colon. */
bool mux_is_name_start(uint32_t character);
bool mux_is_name_part(uint32_t character);

/* The size of the longest name without a colon that starts at `offset`; 0 if none does. */
size_t mux_name_size(mux_str text, size_t offset);
