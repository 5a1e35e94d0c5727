/* The fast way from JSON to nodes. It only accepts or refuses: checker.h says what is wrong. */
#pragma once

#include "runtime/json/tokens.h"
#include "runtime/tree/load.h"
#include "runtime/tree/syntax.h"

/* A text, and where it stands in its document. */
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

/* Loads the stretch into `storage->tree`. Its outermost values get nodes, and those within them as
 * `options->pruning` needs. If it is refused, `*good` is as in mux_json_verify. */
mux_json_outcome mux_json_scan(const mux_json_slice *slice, const mux_load_options *options,
                               mux_storage *storage, size_t *good, mux_error *error);

/* The tokens of a storage that has scanned, for other uses. */
mux_json_tokens *mux_json_tokens_of(mux_storage *storage);

/* The one attribute. */
extern const mux_label mux_json_type_label;

/* A tree's `syntax_data` points to its first line. An ancestor of a record has no text. */
extern const mux_syntax mux_json_syntax;
