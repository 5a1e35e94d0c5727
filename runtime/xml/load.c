#include "runtime/xml/libxml/externals.h"
#include "runtime/xml/scanner/series.h"
#include "runtime/xml/xml.h"

bool mux_xml_load(mux_str bytes, const mux_load_options *options, mux_storage *storage,
                  mux_error *error) {
    mux_xml_series series = {.bytes = bytes.size ? bytes : mux_str_of(""),
                             .ends_input = true,
                             .enough = SIZE_MAX,
                             .start = MUX_FIRST_POSITION,
                             .notices = &storage->notices};
    mux_xml_scan_series(&series, options, storage);
    if (series.failure.code)
        return mux_pass_on(&series.failure, error);
    /* A complete store may be shared between threads, so it must not be written again. */
    if (options->externals && !options->externals->is_complete)
        options->externals->is_complete = true;
    return mux_xml_finish_series(series.text, storage, error);
}
