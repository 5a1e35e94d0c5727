/* Errors as people read them:
 *
 *   query.mx:1:2: error: unknown axis 'chld'; did you mean 'child'?
 *     <chld>red
 *      ^~~~
 */
#pragma once

#include "runtime/support/buffer.h"

/* Appends whole lines. `text` is what the error's position refers to, and `name` what to call it.
 * An error without a position, or with an empty `text`, gets the first line alone. */
void mux_render_error(mux_buffer *out, const char *name, mux_str text, const mux_error *error);
void mux_render_warning(mux_buffer *out, const char *name, mux_str text, const mux_error *warning);

/* The last two lines alone. */
void mux_render_excerpt(mux_buffer *out, mux_str text, size_t at, size_t length);
