/* The limit on states for the translations that can take exponential space. */
#pragma once

enum {
    MUX_DEFAULT_STATES = 10000,
    MUX_MOST_STATES = 1000000 /* how far it can be raised */
};
