/* The Schematron Validation Report Language. */
#pragma once

#include "runtime/support/buffer.h"

/* Appends a report for each document of a batch that was evaluated with MUX_DETAIL_TRACE. */
bool mux_write_svrl(mux_batch *batch, mux_buffer *out, mux_error *error);
