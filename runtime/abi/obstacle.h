/* Why a query needs each document whole, in words. */
#pragma once

#include "runtime/abi/outline.h"

/* NULL if a document streams. `top` is MUX_GUIDE_DOCUMENT for XML, MUX_GUIDE_TOP_VALUE for JSON. */
const char *mux_obstacle_to_streaming(const mux_outline *outline, const mux_guide *guide,
                                      uint32_t top);
