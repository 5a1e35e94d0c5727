/* Encodings with a byte for each character. Any stretch of such a file can be made UTF-8 on its
 * own, so the scanner, threads and splits serve them too. All zeros is UTF-8 itself. */
#pragma once

#include "runtime/support/buffer.h"

typedef struct mux_xml_charset {
    bool is_single_byte;
    uint16_t upper_half[128]; /* the character of each byte from 0x80 on; 0 if it has none */
} mux_xml_charset;

/* False for any other encoding, and for one that this system does not have. */
bool mux_xml_charset_named(mux_str name, mux_xml_charset *charset);

/* Whether these bytes mean the same in UTF-8. */
bool mux_xml_reads_as_utf8(const mux_xml_charset *charset, mux_str bytes);

/* How many of these stored bytes come before the first that is no character. For UTF-8, all. */
size_t mux_xml_count_characters(const mux_xml_charset *charset, mux_str bytes);

/* Makes `text` UTF-8 from `from` on. A byte that is no character becomes one that is not legal. */
void mux_xml_transcode(const mux_xml_charset *charset, mux_buffer *text, size_t from);

/* Cuts transcoded text short at the first byte that was no character, and returns that; or 0. */
unsigned char mux_xml_stop_at_bad_byte(const mux_xml_charset *charset, mux_str *text);

/* How many bytes of the file made this text. */
size_t mux_xml_stored_size(const mux_xml_charset *charset, mux_str text);

/* Where in the text the file's byte `stored` went; past its end, a byte counts as one. */
uint64_t mux_xml_transcoded_offset(const mux_xml_charset *charset, mux_str text, uint64_t stored);
