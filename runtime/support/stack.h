/* Room for recursion, whatever the stack of the host's thread. */
#pragma once

#include "runtime/support/str.h"

/* Calls `job`, which recurses as deep as `text` nests, and waits for it. Unless the text is sure to
 * be shallow, that happens on a thread with a large stack, if the system has one to give. A text
 * without data may be of any depth. */
void mux_call_with_stack(mux_str text, void (*job)(void *), void *argument);
