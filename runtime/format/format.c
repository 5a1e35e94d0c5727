#include "runtime/format/format.h"

#include "runtime/html/html.h"
#include "runtime/json/rows.h"
#include "runtime/stream/lookahead.h"
#include "runtime/xml/rows.h"

/* The first row that fits is taken. Rows with `needs_utf8` convert the source, so they go last. */
static const mux_format_row *const formats[] = {
    &mux_guessed_html_row,       &mux_html_row,         &mux_guessed_xml_row, &mux_xml_row,
    &mux_guessed_json_lines_row, &mux_guessed_json_row, &mux_json_lines_row,  &mux_json_row,
};

static void fail_unrecognised(mux_source *source, const mux_read_options *options,
                              mux_error *error) {
    size_t start = mux_ahead_skip_blanks(&(mux_lookahead){.source = source}, 0);
    if (start == source->window.size)
        mux_fail(error, MUX_ERROR_DOCUMENT, "the input is empty; only %s allows that",
                 options->load.advises_flags ? "--format jsonl" : "the format JSON Lines");
    else
        mux_fail_at(error, MUX_ERROR_DOCUMENT, source->window, start, 0,
                    "the input is neither XML nor JSON, nor those in gzip, zstd, xz or bzip2");
}

/* NULL on failure. */
static const mux_format_row *choose_row(mux_source *source, const mux_read_options *options,
                                        mux_error *error) {
    bool guesses = options->format == MUX_FORMAT_AUTO, is_utf8 = false;
    for (size_t i = 0; i < MUX_COUNT_OF(formats); i++) {
        const mux_format_row *row = formats[i];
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
        fail_unrecognised(source, options, error);
    else
        mux_fail(error, MUX_ERROR_ARGUMENT, "there is no format number %d", (int)options->format);
    return NULL;
}

const mux_piece_reader *mux_choose_reader(mux_source *source, const mux_read_options *options,
                                          mux_error *error) {
    const mux_format_row *row = choose_row(source, options, error);
    if (!row)
        return NULL;
    const mux_piece_reader *reader = row->choose_reader(options);
    return reader ? reader : &row->whole;
}

/* The tree may point into the source, so close that after the tree's last use. */
static bool load_source(mux_source *source, mux_format format, const mux_load_options *options,
                        mux_storage *storage, mux_error *error) {
    const mux_format_row *row =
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
    /* The tree points into the decoded bytes, so the storage takes them over. */
    mux_buffer_free(&storage->decoded);
    if (source.decoder) {
        storage->decoded = source.buffer;
        source.buffer = (mux_buffer){0};
    }
    mux_source_free(&source);
    return loaded;
}
