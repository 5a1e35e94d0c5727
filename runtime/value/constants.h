/* Tests of one value against many constants, each as one look-up:
 *
 *   x = 'a' or x = 'b' or ...                    a hash table, of numbers too
 *   contains(' a b c ', concat(' ', x, ' '))     the same, of the words
 *   x >= 1 and x < 5 or x >= 7 and x <= 9 or ...  a binary search
 *   contains(x, 'a') or contains(x, 'b') or ...  Aho and Corasick's automaton
 *
 * Private to this folder. */
#pragma once

#include "runtime/value/machine.h"

/* If the planned tester has such a shape, gives it `constants`, and cuts its terms down to those of
 * x. The caller plans those again. False without memory. */
bool mux_find_constants(mux_tester *tester);
void mux_constants_free(struct mux_constants *constants);

/* The whole test, given x. */
bool mux_constants_hold(mux_machine *machine, const mux_value *value);
