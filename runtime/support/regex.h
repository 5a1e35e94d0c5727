/* Compiles the patterns of matches(): PCRE2's syntax, XPath's flags. The compiler checks a pattern
 * with the same code that the runtime builds it with. */
#pragma once

#include <stdint.h>

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

#include "runtime/support/str.h"

#define MUX_REGEX_FLAGS "i, s, m, x and q"

/* False for a letter that is none of MUX_REGEX_FLAGS. */
bool mux_regex_options(mux_str flags, uint32_t *options);

/* On failure, NULL, with PCRE2's status and the place of the fault in `text`. */
pcre2_code *mux_regex_compile(mux_str text, uint32_t options, int *status, size_t *offset);
