/* Finds the rules of a file that do nothing, or that clash. Its parts are in lint/. */
#pragma once

#include "tools/muxcheck/request.h"

/* Prints each finding as it is made, and returns the exit status. */
int lint(const request *asked);
