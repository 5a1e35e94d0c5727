/* The mender repairs damage whose meaning is evident, and leaves broken markup as it is.
 *
 * It reads UTF-8 or the prolog's single-byte encoding, and keeps the encoding and the line numbers.
 * A control character becomes a reference, which the scanner accepts with `allows_controls`. */
#pragma once

#include "runtime/xml/libxml/prolog.h"

/* libxml2 rejects control characters, so each passes through it as a stand-in: this plus its code.
 * Unicode reserves these 32 noncharacters for such internal use. */
enum {
    MUX_XML_FIRST_STAND_IN = 0xFDD0
};

/* The caller sets the first group of fields and zeroes the rest. A mender can be reused. */
typedef struct mux_xml_mender {
    const mux_xml_prolog *prolog;
    bool uses_stand_ins;
    bool only_stand_ins; /* repair nothing, but replace the references that XML 1.1 allows */

    mux_buffer text;
    MUX_ARRAY(struct mux_xml_edit) edits;
} mux_xml_mender;

/* Mends `bytes`, which start outside markup, into `text`. Unless `is_final`, it stops after the
 * last complete markup. Returns how many bytes it has read. */
size_t mux_xml_mend(mux_xml_mender *mender, mux_str bytes, bool starts_document, bool is_final);

/* From an offset in the bytes to one in `text`, and back. */
size_t mux_xml_mended_offset(const mux_xml_mender *mender, size_t stored);
size_t mux_xml_unmended_offset(const mux_xml_mender *mender, size_t mended);

/* Adds notices for the repairs that start in `range`. `start` is the position of `bytes`. */
void mux_xml_note_repairs(const mux_xml_mender *mender, mux_str bytes, mux_range range,
                          mux_position start, mux_buffer *notices);

void mux_xml_mender_free(mux_xml_mender *mender);
