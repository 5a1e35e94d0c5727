/* Strings to try where an opaque test reads an example: its constants, and things near them. */
#pragma once

#include "ir/solver/example/realise.h"

typedef struct mux_guesser {
    mux_realisation *realisation; /* borrowed */
    MUX_ARRAY(mux_str) candidates;
    mux_str *originals;
    uint64_t tries, random;
} mux_guesser;

/* The hints are borrowed, and tried first. False without memory; free `guesser` all the same. */
bool mux_guesser_init(mux_guesser *guesser, const mux_alphabet *alphabet, const mux_str *hints,
                      size_t hint_count, mux_realisation *realisation);
void mux_guesser_free(mux_guesser *guesser);

/* Changes the values in the example. False when it has tried enough. */
bool mux_guess_again(mux_guesser *guesser);
