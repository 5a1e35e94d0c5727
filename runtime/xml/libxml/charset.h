/* Single-byte encodings. Any part of such a file can be converted to UTF-8 on its own, so these
 * work with the scanner, threads and splits. All zeros stands for UTF-8 itself. */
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

/* How many bytes come before the first that is not valid in the encoding. For UTF-8, all. */
size_t mux_xml_count_characters(const mux_xml_charset *charset, mux_str bytes);

/* Converts `text` to UTF-8 from `from` on. An invalid byte becomes invalid UTF-8. */
void mux_xml_transcode(const mux_xml_charset *charset, mux_buffer *text, size_t from);

/* Cuts converted text short at the first invalid byte, and returns that byte, or 0 if none. */
unsigned char mux_xml_stop_at_bad_byte(const mux_xml_charset *charset, mux_str *text);

/* How many bytes of the file this converted text came from. */
size_t mux_xml_stored_size(const mux_xml_charset *charset, mux_str text);

/* Maps an offset in the file to one in the converted text. Past its end, bytes map one to one. */
uint64_t mux_xml_transcoded_offset(const mux_xml_charset *charset, mux_str text, uint64_t stored);
