/* What a JSON text is expected to hold. */
#pragma once

#include <stdbool.h>

typedef enum mux_json_text_shape {
    MUX_JSON_DOCUMENT,  /* value */
    MUX_JSON_DOCUMENTS, /* { value } */
    MUX_JSON_LINES,     /* { [value] end-of-line } [value] */
    MUX_JSON_ITEMS,     /* { value "," } value ("," | "]"), a part of an array */
    MUX_JSON_MEMBERS    /* { member "," } member ("," | "}"), a part of an object */
} mux_json_text_shape;

typedef struct mux_json_form {
    mux_json_text_shape shape;
    bool is_guessed;   /* NaN and the infinities are numbers, and a line may hold several values */
    bool ends_with_cr; /* lines end with CR alone */
} mux_json_form;

static inline char mux_json_line_end(mux_json_form form) {
    return form.ends_with_cr ? '\r' : '\n';
}

/* The bracket that ends the container around the text, or 0 for none. */
static inline char mux_json_outer_closer(mux_json_text_shape shape) {
    return (char)(shape == MUX_JSON_ITEMS ? ']' : shape == MUX_JSON_MEMBERS ? '}' : 0);
}
