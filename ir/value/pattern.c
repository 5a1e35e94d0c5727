#include "ir/value/pattern.h"

#include "runtime/support/regex.h"

bool mux_check_pattern_flags(mux_str flags, mux_error *error) {
    uint32_t options;
    return mux_regex_options(flags, &options) ||
           mux_fail(error, MUX_ERROR_QUERY, "expected flags among " MUX_REGEX_FLAGS);
}

bool mux_check_pattern(mux_str pattern, mux_str flags, mux_error *error) {
    uint32_t options;
    if (!mux_regex_options(flags, &options))
        return mux_check_pattern_flags(flags, error);
    int status;
    size_t offset;
    pcre2_code *code = mux_regex_compile(pattern, options, &status, &offset);
    if (code) {
        pcre2_code_free(code);
        return true;
    }
    if (status == PCRE2_ERROR_HEAP_FAILED)
        return mux_fail_memory(error);
    PCRE2_UCHAR words[160];
    pcre2_get_error_message(status, words, sizeof words);
    return mux_fail_at(error, MUX_ERROR_QUERY, pattern, offset, 0, "bad regular expression: %s",
                       (const char *)words);
}
