/* Room for recursion, whatever the stack of the host's thread. */
#pragma once

#include "runtime/support/str.h"

/* Calls `job`, which recurses as deep as `text` nests, and waits for it. Unless the text is sure to
 * be shallow, the job runs on a new thread with a large stack, if one can be started. If
 * `text.data` is NULL, the depth counts as unknown. */
void mux_call_with_stack(mux_str text, void (*job)(void *), void *argument);
