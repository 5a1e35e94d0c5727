/* The values of typed columns as text, the same in JSON and in CSV. */
#pragma once

#include "runtime/support/buffer.h"

/* For a valid value of any type but a list or an object. Dates and strings get no quotes. */
void mux_write_cell(const mux_column *column, size_t index, mux_buffer *out);
