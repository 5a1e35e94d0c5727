/* The template rules of an XSLT stylesheet, with those of the local files that it imports and
 * includes. Nothing else of it is read. */
#pragma once

#include "runtime/abi/bindings.h"
#include "runtime/support/arena.h"
#include "runtime/support/array.h"

/* Its strings end in a NUL. A template of several modes is here once for each. */
typedef struct mux_template {
    const char *file;
    long line;
    mux_str match;
    mux_bindings bindings;
    mux_str mode;        /* {uri}local, or empty */
    uint32_t precedence; /* of its import: the higher wins */
    double priority;     /* NaN if it has none */
    bool passes_on;      /* it may reach apply-imports or next-match */
    bool calls_templates;
    bool is_xpath2;      /* its version is above 1 */
    bool is_conditional; /* use-when or xpath-default-namespace bears on it */
} mux_template;

typedef struct mux_stylesheet {
    MUX_ARRAY(mux_template) templates;
    mux_arena arena;
} mux_stylesheet;

/* Free `sheet` even after a failure. An error starts with the file at fault and the line. */
bool mux_stylesheet_read(const char *path, mux_stylesheet *sheet, mux_error *error);
void mux_stylesheet_free(mux_stylesheet *sheet);
