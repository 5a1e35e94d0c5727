#include "frontend/pattern.h"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

bool mux_check_pattern(mux_str pattern, mux_error *error) {
    int status;
    PCRE2_SIZE offset;
    pcre2_code *code =
        pcre2_compile((PCRE2_SPTR)(pattern.data ? pattern.data : ""), pattern.size,
                      PCRE2_UTF | PCRE2_UCP | PCRE2_NEVER_BACKSLASH_C, &status, &offset, NULL);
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
