/* Each question as one or two searches for an example. */
#pragma once

#include "tools/muxcheck/answer.h"
#include "tools/muxcheck/watchdog.h"

/* Free `found` even after a failure. */
bool decide(const request *asked, const premises *given, watchdog *dog, answer *found,
            mux_error *error);
