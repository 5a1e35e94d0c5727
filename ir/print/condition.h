/* Tests on one node, and the declarations that they need, in μXPath's syntax: for every dump.
 * frontend/mx/atom.h reads them back. */
#pragma once

#include "ir/logic/selection.h"

/* `uris` collects the namespaces that the tests name, for mux_print_declarations; it starts as
 * zeros and ends with mux_intern_free. With NULL they appear as {uri}name, which is for reading
 * only. Each test is one atom, and needs no parentheses. */
void mux_print_name_test(mux_buffer *out, mux_intern *uris, const mux_name_test *test);
void mux_print_value_test(mux_buffer *out, mux_intern *uris, const mux_value_test *test);

void mux_print_counts(mux_buffer *out, mux_counts counts);

/* An ASCII name that cannot be mistaken for anything else. */
bool mux_is_plain_name(mux_str name);

/* A line for each of `uris`, and for a view or pick that is not μXPath's own. They must stand
 * before the tests, so print those into another buffer first. */
void mux_print_declarations(mux_buffer *out, const mux_intern *uris, const mux_outline *outline);
