/* Repairs the damage in XML that has an evident meaning, and leaves broken markup as it is.
 *
 * It reads UTF-8, or the prolog's single-byte encoding, and writes the same with the same lines. A
 * control character comes out as a reference, which the scanner takes if it `allows_controls`. */
#pragma once

#include "runtime/xml/libxml/prolog.h"

/* libxml2 takes no control character, so one passes through it as this plus its code. Unicode keeps
 * these 32 for such use inside a program. */
enum {
    MUX_XML_FIRST_STAND_IN = 0xFDD0
};

/* The caller sets the first group; the rest starts as zeros, and may be used again. */
typedef struct mux_xml_mender {
    const mux_xml_prolog *prolog;
    bool uses_stand_ins;
    bool only_stand_ins; /* for the references that XML 1.1 allows, and repairs nothing */

    mux_buffer text;
    MUX_ARRAY(struct mux_xml_edit) edits;
} mux_xml_mender;

/* Mends `bytes`, which start outside markup, into `text`. If more may follow, it stops after the
 * last whole markup. Returns the size of what it has read. */
size_t mux_xml_mend(mux_xml_mender *mender, mux_str bytes, bool starts_document, bool is_final);

/* From an offset in the bytes to one in `text`, and back. */
size_t mux_xml_mended_offset(const mux_xml_mender *mender, size_t stored);
size_t mux_xml_unmended_offset(const mux_xml_mender *mender, size_t mended);

/* Notes the repairs that start in a range of the bytes, whose first stands at `start`. */
void mux_xml_note_repairs(const mux_xml_mender *mender, mux_str bytes, mux_range range,
                          mux_position start, mux_buffer *notices);

void mux_xml_mender_free(mux_xml_mender *mender);
