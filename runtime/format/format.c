#include "runtime/format/format.h"

#include "runtime/format/recognise.h"
#include "runtime/json/json.h"
#include "runtime/xml/records/records.h"
#include "runtime/xml/xml.h"

typedef struct format_row {
    mux_piece_reader whole;    /* first, so that load_whole can find its row */
    mux_format format;         /* that asks for this row; MUX_FORMAT_AUTO if none does */
    mux_recogniser *recognise; /* NULL if it must be asked for */
    bool needs_utf8;           /* the source is converted first, and loses its byte-order mark */
    bool (*load)(mux_str text, const mux_load_options *options, mux_storage *storage,
                 mux_error *error);
    const mux_piece_reader *pieces; /* without `records`; NULL to load it whole */
    const mux_piece_reader *records;
} format_row;

static void cut_whole(mux_stream *stream, mux_piece *piece) {
    piece->is_last = true;
    if (mux_source_fill_all(&stream->source, &piece->failure))
        mux_stream_take(stream, stream->source.window.size, piece);
}

static void load_whole(const mux_stream *stream, mux_piece *piece, mux_storage *storage) {
    const format_row *row = (const format_row *)stream->reader;
    piece->has_tree = row->load(piece->bytes, &stream->load, storage, &piece->failure);
}

static bool load_json(mux_str text, const mux_load_options *options, mux_storage *storage,
                      mux_error *error) {
    return mux_json_load(text, false, options, storage, error);
}

static bool load_json_lines(mux_str text, const mux_load_options *options, mux_storage *storage,
                            mux_error *error) {
    return mux_json_load(text, true, options, storage, error);
}

#define WHOLE \
    { .cut = cut_whole, .load = load_whole }

/* The first row that fits is taken. Those that look at the bytes as they came must stand first. */
static const format_row formats[] = {
    {WHOLE, MUX_FORMAT_XML, mux_recognise_xml, .load = mux_xml_load,
     .records = &mux_xml_records_reader},
    {WHOLE, MUX_FORMAT_JSONL, mux_recognise_json_lines, .needs_utf8 = true, .load = load_json_lines,
     .pieces = &mux_json_lines_reader, .records = &mux_json_records_reader},
    {WHOLE, MUX_FORMAT_AUTO, mux_recognise_json, .needs_utf8 = true, .load = mux_json_load_sequence,
     .records = &mux_json_records_reader},
    {WHOLE, MUX_FORMAT_JSON, .needs_utf8 = true, .load = load_json,
     .records = &mux_json_records_reader},
};

/* NULL on failure. */
static const format_row *choose_row(mux_source *source, const mux_read_options *options,
                                    mux_error *error) {
    bool guesses = options->format == MUX_FORMAT_AUTO, is_utf8 = false;
    for (const format_row *row = formats; row < formats + MUX_COUNT_OF(formats); row++) {
        if (guesses ? !row->recognise : row->format != options->format)
            continue;
        if (row->needs_utf8 && !is_utf8 && !mux_source_decode_unicode(source, error))
            return NULL;
        is_utf8 |= row->needs_utf8;
        mux_recognition found = guesses ? row->recognise(source, options, error) : MUX_RECOGNISED;
        if (found != MUX_NOT_RECOGNISED)
            return found == MUX_RECOGNISED ? row : NULL;
    }
    if (guesses)
        mux_fail_unrecognised(source, options, error);
    else
        mux_fail(error, MUX_ERROR_ARGUMENT, "there is no format number %d", (int)options->format);
    return NULL;
}

const mux_piece_reader *mux_choose_reader(mux_source *source, const mux_read_options *options,
                                          mux_error *error) {
    const format_row *row = choose_row(source, options, error);
    if (!row)
        return NULL;
    if (options->records)
        return row->records;
    return row->pieces ? row->pieces : &row->whole;
}

/* The tree may point into the source, so close that after the tree's last use. */
static bool load_source(mux_source *source, mux_format format, const mux_load_options *options,
                        mux_storage *storage, mux_error *error) {
    const format_row *row =
        choose_row(source, &(mux_read_options){.load = *options, .format = format}, error);
    storage->builder.advises_flags = options->advises_flags;
    return row && mux_source_fill_all(source, error) &&
           row->load(source->window, options, storage, error);
}

bool mux_load_bytes(mux_str bytes, mux_format format, const mux_load_options *options,
                    mux_storage *storage, mux_error *error) {
    mux_source source = {0};
    bool loaded = mux_source_open_memory(&source, bytes, error) &&
                  load_source(&source, format, options, storage, error);
    mux_buffer_free(&storage->decoded);
    if (source.decoder) {
        storage->decoded = source.buffer;
        source.buffer = (mux_buffer){0};
    }
    mux_source_free(&source);
    return loaded;
}
