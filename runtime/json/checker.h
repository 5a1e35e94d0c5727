/* The careful way through JSON, a token at a time and in memory bounded by the depth. It words the
 * errors, and walks what lies around the records of a stream. */
#pragma once

#include "runtime/json/scanner.h"

typedef enum mux_json_expectation {
    MUX_JSON_VALUE,
    MUX_JSON_FIRST_ITEM, /* or the end of the array */
    MUX_JSON_KEY,
    MUX_JSON_FIRST_KEY, /* or the end of the object */
    MUX_JSON_COLON,
    MUX_JSON_SEPARATOR /* a comma or a closing bracket; at the top, nothing more */
} mux_json_expectation;

/* All zeros expects a document. Free `closers` when done. */
typedef struct mux_json_checker {
    mux_buffer closers; /* the bracket that each open container needs */
    mux_json_expectation expected;
    bool in_line;       /* the text is one of many lines, as messages should say */
    bool advises_flags; /* as in mux_load_options */
} mux_json_checker;

typedef enum mux_json_token {
    MUX_JSON_TOKEN_FAULT,
    MUX_JSON_TOKEN_PARTIAL, /* the text stops too early to tell; nothing has changed */
    MUX_JSON_TOKEN_END,
    MUX_JSON_TOKEN_KEY,
    MUX_JSON_TOKEN_VALUE, /* a scalar or an opening bracket */
    MUX_JSON_TOKEN_PUNCTUATION
} mux_json_token;

/* Takes the token with which `text` starts, and sets `*size` to its size. There must be no blank
 * before it. `ends` says that nothing follows the text. A fault's position is within the text. */
mux_json_token mux_json_check_token(mux_json_checker *checker, mux_str text, bool ends,
                                    size_t *size, mux_error *error);

/* Fails with the first fault of a text that the scanner has refused: a document, one line without
 * its end, or items. */
bool mux_json_explain(mux_str text, mux_json_shape shape, const mux_load_options *options,
                      mux_error *error);
