/* Loads a whole text, and deals with a text that the scanner has refused. */
#include "runtime/json/checker.h"
#include "runtime/json/json.h"
#include "runtime/json/lines.h"
#include "runtime/json/repair.h"

bool mux_json_scan_again(const mux_json_slice *slice, const mux_load_options *options,
                         mux_storage *storage, mux_error *error) {
    size_t good;
    mux_json_outcome outcome = mux_json_scan(slice, options, storage, &good, error);
    if (outcome == MUX_JSON_REFUSED)
        mux_fail(error, MUX_ERROR_INTERNAL, "the scanner refused valid JSON");
    return outcome == MUX_JSON_LOADED;
}

bool mux_json_salvage(mux_json_slice slice, size_t good, mux_position start,
                      const mux_load_options *options, mux_storage *storage, mux_error *failure) {
    if (!mux_json_check(slice.text, slice.form, options, &good, failure)) {
        mux_position_shift(start, failure);
        slice.text.size = good;
        if (!good)
            return false;
    }
    if (options->recovers) {
        mux_buffer *mended = &storage->rewritten;
        mux_buffer_clear(mended);
        mux_json_repair(slice.text, start, mended, &storage->notices);
        if (mended->failed)
            return mux_fail_memory(failure);
        slice.text = mux_buffer_str(mended);
    }
    return mux_json_scan_again(&slice, options, storage, failure);
}

bool mux_json_load(mux_str text, mux_json_form form, const mux_load_options *options,
                   mux_storage *storage, mux_error *error) {
    mux_json_slice slice = {text.size ? text : mux_str_of(""), mux_json_form_to_scan(form),
                            .first_line = 1};
    size_t good;
    mux_json_outcome outcome = mux_json_scan(&slice, options, storage, &good, error);
    if (outcome != MUX_JSON_REFUSED)
        return outcome == MUX_JSON_LOADED;
    mux_error failure = {0};
    slice.form = form;
    if (form.shape == MUX_JSON_LINES)
        mux_json_salvage_lines(slice, MUX_FIRST_POSITION, false, options, storage, &failure);
    else
        mux_json_salvage(slice, good, MUX_FIRST_POSITION, options, storage, &failure);
    return !failure.code || mux_pass_on(&failure, error);
}
