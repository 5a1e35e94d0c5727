/* The built-in simple types: XML Schema's, each after its base, and then those of DTDs alone. */
#pragma once

#include "runtime/support/str.h"

/* The types of one family give the facets the same meaning. */
typedef enum mux_simple_family {
    MUX_SIMPLE_TEXT,
    MUX_SIMPLE_BOOLEAN,
    MUX_SIMPLE_DECIMAL,
    MUX_SIMPLE_FLOAT,
    MUX_SIMPLE_DOUBLE,
    MUX_SIMPLE_HEX,
    MUX_SIMPLE_TIME,
    MUX_SIMPLE_LIST,
    MUX_SIMPLE_OTHER
} mux_simple_family;

typedef struct mux_builtin {
    const char *name;
    mux_simple_family family;
    const char *pattern; /* NULL allows every string */
    const char *base;    /* if NULL, anySimpleType */
    const char *least, *most;
    const char *sample; /* if NULL, the base's */
    bool is_loose;      /* it has further rules, which are not checked */
} mux_builtin;

enum {
    MUX_XSD_BUILTIN_COUNT = 45,
    MUX_BUILTIN_COUNT = MUX_XSD_BUILTIN_COUNT + 3
};

extern const mux_builtin mux_builtins[];
