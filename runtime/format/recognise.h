/* Tells formats from the start of a source, reading no further ahead than it must. */
#pragma once

#include "runtime/bytes/source.h"
#include "runtime/stream/options.h"

typedef enum mux_recognition {
    MUX_NOT_RECOGNISED,
    MUX_RECOGNISED,
    MUX_UNREADABLE /* with the error */
} mux_recognition;

typedef mux_recognition mux_recogniser(mux_source *source, const mux_read_options *options,
                                       mux_error *error);

/* XML is known in any encoding, and the other two in UTF-8. JSON Lines pass for JSON too. */
mux_recogniser mux_recognise_xml, mux_recognise_json_lines, mux_recognise_json;

/* The error for a source that all of them have turned down. */
void mux_fail_unrecognised(const mux_source *source, const mux_read_options *options,
                           mux_error *error);
