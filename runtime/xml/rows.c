#include "runtime/xml/rows.h"

#include "runtime/stream/lookahead.h"
#include "runtime/xml/records/records.h"
#include "runtime/xml/xml.h"

/* XML starts with '<' in any of its encodings; in EBCDIC that is "Lo". */
static bool is_xml(mux_lookahead *ahead) {
    for (size_t offset = 0; mux_ahead_has_byte(ahead, offset); offset++) {
        char byte = mux_ahead_byte(ahead, offset);
        bool in_mark = offset < 4 && strchr("\xEF\xBB\xBF\xFE\xFF", byte);
        if (byte && !in_mark && !strchr(" \t\r\n", byte))
            return byte == '<' || (offset == 0 && byte == 'L' && mux_ahead_byte(ahead, 1) == 'o' &&
                                   mux_ahead_byte(ahead, 2) == '\xA7');
    }
    return false;
}

static mux_recognition recognise(mux_source *source, const mux_read_options *options,
                                 mux_error *error) {
    (void)options;
    mux_lookahead ahead = {source, error, false};
    return mux_ahead_verdict(&ahead, is_xml(&ahead));
}

static const mux_piece_reader *choose_reader(const mux_read_options *options) {
    return options->records ? &mux_xml_records_reader : NULL;
}

const mux_format_row mux_xml_row = {MUX_WHOLE_READER, MUX_FORMAT_XML, recognise,
                                    .load = mux_xml_load, .choose_reader = choose_reader};
