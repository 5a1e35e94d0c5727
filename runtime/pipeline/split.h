/* --split: which bytes belong to a split, and the tokens that take it straight to its start. */
#pragma once

#include "runtime/stream/stream.h"

/* Fails with the reason if the stream's source or reader rules splits out. */
bool mux_check_splittable(const mux_stream *stream, mux_error *error);

/* Moves a stream that was just opened to the first record of its split, and sets its limit. */
bool mux_enter_split(mux_stream *stream, mux_error *error);

/* Scans a file once, and appends `options->splits` lines: the `resume` token of each split, in
 * printable ASCII without blanks or quotes. `*lacks_records` is set if the file has none at all.
 * `budget` may be NULL. */
bool mux_plan_splits(const mux_origin *origin, const mux_read_options *options, mux_budget *budget,
                     mux_buffer *out, bool *lacks_records, mux_error *error);
