/* What each type of column is in Arrow. */
#pragma once

#include "mux/arrow.h"

/* A decimal is a count of 10^-18ths. */
__extension__ typedef __int128 mux_arrow_decimal;
enum {
    MUX_ARROW_DECIMAL_PLACES = 18
};

/* What follows an array's validity bits. */
typedef enum mux_arrow_layout {
    MUX_ARROW_STRUCT, /* nothing */
    MUX_ARROW_LIST,   /* 32-bit offsets into the child */
    MUX_ARROW_STRING, /* 32-bit offsets, and bytes */
    MUX_ARROW_BITS,   /* a bit a value */
    MUX_ARROW_FIXED   /* `width` bytes a value */
} mux_arrow_layout;

typedef struct mux_arrow_type {
    const char *format;
    mux_arrow_layout layout;
    size_t width;
} mux_arrow_type;

mux_arrow_type mux_arrow_type_of(const mux_column *column);

static inline bool mux_arrow_has_offsets(mux_arrow_layout layout) {
    return layout == MUX_ARROW_LIST || layout == MUX_ARROW_STRING;
}
