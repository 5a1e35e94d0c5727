/* Colour, for filters and for the three commands. Text is written plain and then painted in place,
 * which adds escape sequences and changes nothing else. */
#pragma once

#include "runtime/support/buffer.h"

/* The value of --color. */
typedef enum mux_colour {
    MUX_COLOUR_AUTO,
    MUX_COLOUR_ALWAYS,
    MUX_COLOUR_NEVER
} mux_colour;

typedef enum mux_style {
    MUX_STYLE_PLAIN,
    MUX_STYLE_FILE,
    MUX_STYLE_NAME,
    MUX_STYLE_SUCCESS,
    MUX_STYLE_WARNING,
    MUX_STYLE_ERROR,
    /* These give each part of the text its own colour. */
    MUX_STYLE_XML,
    MUX_STYLE_JSON,
    MUX_STYLE_FINDING,   /* file:line: name: message */
    MUX_STYLE_EXCERPT,   /* a line of a query, and a caret below it */
    MUX_STYLE_DIAGNOSTIC /* place: severity: message, and perhaps an excerpt */
} mux_style;

bool mux_read_colour(const char *word, mux_colour *when, mux_error *error);

/* Whether it is a terminal that takes escape sequences. */
bool mux_is_terminal(int descriptor);
bool mux_has_colour(mux_colour when, int descriptor);

/* Paints the bytes from `start` to the end. They need not be well formed. */
void mux_paint(mux_buffer *out, size_t start, mux_style style);

/* Prints whole lines on stderr. Without memory they come out plain. */
MUX_PRINTF(2) void mux_print_diagnostic(mux_colour when, const char *format, ...);
