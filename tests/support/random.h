/* Seeded random numbers, the same on every machine. Any seed will do. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct rng {
    uint64_t state;
} rng;

uint32_t rng_below(rng *random, uint32_t bound);
bool rng_chance(rng *random, uint32_t percent);

#define RNG_PICK(random, array) ((array)[rng_below(random, sizeof(array) / sizeof((array)[0]))])
