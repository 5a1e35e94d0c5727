/* The fast way from JSON to nodes. It only accepts or refuses: checker.h says what is wrong. */
#pragma once

#include "runtime/tree/load.h"
#include "runtime/tree/syntax.h"

typedef enum mux_json_shape {
    MUX_JSON_DOCUMENT, /* value */
    MUX_JSON_LINES,    /* { [value] LF } [value] */
    MUX_JSON_ITEMS     /* { value "," } value ("," | "]"), a stretch of an array */
} mux_json_shape;

/* Lives in a storage, and remembers the labels of keys from one text to the next. */
typedef struct mux_json_scanner mux_json_scanner;

/* Starts a forest over `text`. NULL without memory. */
mux_json_scanner *mux_json_begin(mux_storage *storage, const mux_load_options *options,
                                 mux_str text);

/* Before any scan: hangs the values below a chain of ancestors, one for all of them if it
 * `is_shared`, and else one each. False without memory. */
bool mux_json_set_ancestors(mux_json_scanner *scanner, const mux_label *ancestors, size_t count,
                            bool is_shared);

/* Adds the values of text[from, to) to the forest. If it refuses them, the forest must be begun
 * anew, and `*good` is the end of the last whole line or item, or `from`. Without memory it
 * accepts, and leaves the failure to mux_json_finish. */
bool mux_json_scan(mux_json_scanner *scanner, mux_json_shape shape, size_t from, size_t to,
                   size_t *good);

bool mux_json_finish(mux_json_scanner *scanner, uint64_t first_line, mux_error *error);

/* The one attribute. */
extern const mux_label mux_json_type_label;

/* A tree's `syntax_data` points to its first line. An ancestor of a record has no text. */
extern const mux_syntax mux_json_syntax;
