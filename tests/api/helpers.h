/* Calls of the public API that fail the test instead of returning NULL. */
#pragma once

#include <criterion/criterion.h>

#include "mux/mux.h"

mux_doc *parse_doc(const char *text);
mux_result *select_xpath(const mux_doc *doc, const char *xpath);
mux_node only_match(const mux_doc *doc, const char *xpath);

/* Frees `found`. */
void expect_string(char *found, const char *expected);
