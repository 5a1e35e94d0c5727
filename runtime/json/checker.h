/* The checker reads JSON a token at a time, in memory bounded by the depth. It is slow, but it
 * makes the error messages. It also reads what lies between the records of a stream. */
#pragma once

#include "runtime/json/form.h"
#include "runtime/tree/load.h"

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
    bool in_line;                 /* the text is one of many lines, as messages should say */
    bool allows_nan, allows_many; /* NaN and the infinities; documents in a row */
    bool recovers, advises_flags; /* as in mux_load_options; accepts what repair.h can mend */
} mux_json_checker;

/* A checker for the start of a text of this form; for lines, of one line without its end. */
mux_json_checker mux_json_new_checker(mux_json_form form, const mux_load_options *options);

typedef enum mux_json_token {
    MUX_JSON_TOKEN_FAULT,
    MUX_JSON_TOKEN_PARTIAL, /* the text stops too early to tell; nothing has changed */
    MUX_JSON_TOKEN_END,
    MUX_JSON_TOKEN_KEY,
    MUX_JSON_TOKEN_VALUE, /* a scalar or an opening bracket */
    MUX_JSON_TOKEN_PUNCTUATION
} mux_json_token;

/* Reads the next token and moves `*at` past it, or to its start if it is not accepted. `ends` says
 * that nothing follows the text. A fault's position is within the text; `error` may be NULL. */
mux_json_token mux_json_check_token(mux_json_checker *checker, mux_str text, bool ends, size_t *at,
                                    mux_error *error);

/* The same for a whole item or member with the comma or bracket after it, or for a whole document,
 * which no punctuation may follow. Returns MUX_JSON_TOKEN_VALUE if it is accepted. */
mux_json_token mux_json_check_item(mux_json_checker *checker, mux_str text, bool ends, size_t *at,
                                   mux_error *error);

/* Checks a text from `*good` on, where a document, an item or a member starts, and moves `*good`
 * past each whole one. For lines, give it one line without its end. False at the first fault. */
bool mux_json_check(mux_str text, mux_json_form form, const mux_load_options *options, size_t *good,
                    mux_error *error);

/* Appends a hint that --recover would skip the `part` that has the fault, if that applies. */
void mux_json_advise_skipping(const mux_load_options *options, const char *part, mux_error *error);
