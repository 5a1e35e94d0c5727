/* Whether one schema accepts all that another does. */
#pragma once

#include "tools/muxcheck/answer.h"

/* Free `found` even after a failure. */
bool decide_compatible(const request *asked, answer *found, mux_error *error);
