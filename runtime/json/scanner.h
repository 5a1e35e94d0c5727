/* The fast path from JSON to nodes. It only accepts or refuses: checker.h says what is wrong. */
#pragma once

#include "runtime/json/tokens.h"
#include "runtime/tree/load.h"
#include "runtime/tree/syntax.h"

/* A slice is a text to scan, and where it stands in its document. */
typedef struct mux_json_slice {
    mux_str text;
    mux_json_form form;
    uint64_t first_line;

    /* Its items or members hang below a chain of ancestors: one for all of them, or one each. */
    const mux_label *ancestors;
    size_t depth;
    bool shares_ancestors;
} mux_json_slice;

typedef enum mux_json_outcome {
    MUX_JSON_FAILED, /* for lack of memory or at a limit, with the error */
    MUX_JSON_REFUSED,
    MUX_JSON_LOADED
} mux_json_outcome;

/* Loads the slice into `storage->tree`. Its outermost values always get nodes, and inner ones if
 * `options->pruning` needs them. If it is refused, `*good` is as in mux_json_verify. */
mux_json_outcome mux_json_scan(const mux_json_slice *slice, const mux_load_options *options,
                               mux_storage *storage, size_t *good, mux_error *error);

/* For a refused slice of any shape but lines, at the position `start`. Repairs it if the options
 * allow, reports the first fault that is left, and loads the whole items before that. True if it
 * has left a tree. */
bool mux_json_salvage(mux_json_slice slice, size_t good, mux_position start,
                      const mux_load_options *options, mux_storage *storage, mux_error *failure);

/* Scans a slice that is known to be good. */
bool mux_json_scan_again(const mux_json_slice *slice, const mux_load_options *options,
                         mux_storage *storage, mux_error *error);

/* Lends the tokeniser of a storage that has been scanned into. */
mux_json_tokens *mux_json_tokens_of(mux_storage *storage);

/* The label of `type`, the only attribute. */
extern const mux_label mux_json_type_label;

/* A tree's `syntax_data` points to its first line. An ancestor of a record has no text. */
extern const mux_syntax mux_json_syntax;
