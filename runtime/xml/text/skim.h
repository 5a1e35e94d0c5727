/* Skimming finds where one document ends and the next begins. It works on the bytes as they are
 * stored, and checks nothing. Comments and instructions between two documents belong to the
 * first. */
#pragma once

#include "runtime/bytes/decoder.h"

/* How many bytes mux_xml_starts_document needs for a sure answer. */
enum {
    MUX_XML_LONGEST_OPENER = 4 * sizeof "<!DOCTYPE"
};

/* Whether a byte-order mark, an XML declaration, a DOCTYPE or a start tag stands here. */
bool mux_xml_starts_document(mux_str bytes);

typedef struct mux_xml_skim {
    unsigned unit, low_byte; /* the size of a code unit, and which of its bytes holds ASCII */
    uint64_t depth;
    bool has_root;
    bool is_lost;   /* the rest cannot be followed, and counts as part of this document */
    bool has_found; /* the next document has been found */
} mux_xml_skim;

/* For the document that starts with these bytes. */
mux_xml_skim mux_xml_start_skim(mux_str bytes);

/* Passes over text and whole markup, up to the next document, and returns their size. */
size_t mux_xml_skim_more(mux_xml_skim *skim, mux_str bytes);

/* The character at a byte offset if it is ASCII, some other byte if not, and NUL at the end. */
static inline char mux_xml_ascii_at(const mux_xml_skim *skim, mux_str bytes, size_t offset) {
    if (offset + skim->unit > bytes.size)
        return '\0';
    for (unsigned at = 0; at < skim->unit; at++)
        if (at != skim->low_byte && bytes.data[offset + at])
            return '\x80';
    return bytes.data[offset + skim->low_byte];
}

bool mux_xml_has_word(const mux_xml_skim *skim, mux_str bytes, size_t offset, const char *word);
