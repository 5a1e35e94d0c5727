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

static bool load_leniently(mux_str text, const mux_load_options *options, mux_storage *storage,
                           mux_error *error) {
    mux_load_options lenient = *options;
    lenient.is_lenient = true;
    return mux_xml_load(text, &lenient, storage, error);
}

static bool load_as_named(mux_str text, const mux_load_options *options, mux_storage *storage,
                          mux_error *error) {
    return (options->recovers ? load_leniently : mux_xml_load)(text, options, storage, error);
}

static const mux_piece_reader *choose_reader(const mux_read_options *options) {
    return options->format == MUX_FORMAT_AUTO || mux_xml_has_records(options)
               ? &mux_xml_piece_reader
               : NULL;
}

const mux_format_row mux_guessed_xml_row = {MUX_WHOLE_READER, MUX_FORMAT_AUTO, recognise,
                                            .load = load_leniently, .choose_reader = choose_reader};

const mux_format_row mux_xml_row = {MUX_WHOLE_READER, MUX_FORMAT_XML, .load = load_as_named,
                                    .choose_reader = choose_reader};
