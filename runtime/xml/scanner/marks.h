/* The scanner's first pass, the only one that looks at every byte: it checks that the text is legal
 * characters in UTF-8, and finds the marks at which the second pass has work to do. A mark is a
 * "<", a "&" or a "]". */
#pragma once

#include <stdint.h>

#include "runtime/support/isa.h"

enum {
    MUX_XML_CHUNK = 8192 /* bytes per pass, so that the second pass finds them in the L1 cache */
};

typedef struct mux_xml_marks {
    uint32_t count;
    uint16_t offsets[MUX_XML_CHUNK + 64];
} mux_xml_marks;

/* `chunk` must hold whole characters. False if one of them is not legal in XML. */
typedef bool mux_xml_find_marks(mux_str chunk, mux_xml_marks *marks);

/* The last also needs VBMI2. */
mux_xml_find_marks mux_xml_marks_portable, mux_xml_marks_avx2, mux_xml_marks_avx512;

/* A shuffle table that maps each of three bytes with different low nibbles to itself, and no other:
 * for "<&]" entry 0xC is '<', 0x6 is '&', 0xD is ']', and the rest are -1. */
#define MUX_NIBBLE(s, n)                   \
    (char)(((s)[0] & 15) == (n)   ? (s)[0] \
           : ((s)[1] & 15) == (n) ? (s)[1] \
           : ((s)[2] & 15) == (n) ? (s)[2] \
                                  : -1)
#define MUX_NIBBLES(s, n) \
    MUX_NIBBLE(s, n), MUX_NIBBLE(s, (n) + 1), MUX_NIBBLE(s, (n) + 2), MUX_NIBBLE(s, (n) + 3)
#define MUX_BY_LOW_NIBBLE(s) \
    MUX_NIBBLES(s, 0), MUX_NIBBLES(s, 4), MUX_NIBBLES(s, 8), MUX_NIBBLES(s, 12)
