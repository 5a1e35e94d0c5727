/* Samples for XML Schema's regular expressions. */
#pragma once

#include "runtime/support/buffer.h"

/* Writes to `out`, which is empty, a short string that the pattern is likely to match. */
void mux_xsd_sample_pattern(mux_str pattern, mux_buffer *out);
