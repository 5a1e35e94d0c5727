/* A format's row in the table of formats: how it is recognised, loaded whole and read in pieces. */
#pragma once

#include "runtime/stream/stream.h"

typedef enum mux_recognition {
    MUX_NOT_RECOGNISED,
    MUX_RECOGNISED,
    MUX_UNREADABLE /* reading failed, and the error is set */
} mux_recognition;

/* Tells a format from the start of a source, reading no further ahead than it must. */
typedef mux_recognition mux_recogniser(mux_source *source, const mux_read_options *options,
                                       mux_error *error);

typedef struct mux_format_row {
    mux_piece_reader whole;    /* MUX_WHOLE_READER; first, so that it can find its row */
    mux_format format;         /* that selects this row; MUX_FORMAT_AUTO if it is only guessed */
    mux_recogniser *recognise; /* NULL if the row is never guessed */
    bool needs_utf8;           /* the source is converted first, and loses its byte-order mark */
    bool (*load)(mux_str text, const mux_load_options *options, mux_storage *storage,
                 mux_error *error);

    /* The reader that these options call for, or NULL to load the input whole. */
    const mux_piece_reader *(*choose_reader)(const mux_read_options *options);
} mux_format_row;

/* Gives the input as one piece, to the row's `load`. */
#define MUX_WHOLE_READER \
    { .cut = mux_cut_whole, .load = mux_load_whole }

void mux_cut_whole(mux_stream *stream, mux_piece *piece);
void mux_load_whole(const mux_stream *stream, mux_piece *piece, mux_storage *storage);
