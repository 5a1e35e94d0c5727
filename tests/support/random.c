#include "tests/support/random.h"

uint32_t rng_below(rng *random, uint32_t bound) {
    uint64_t bits = random->state += UINT64_C(0x9E3779B97F4A7C15);
    bits = (bits ^ bits >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    bits = (bits ^ bits >> 27) * UINT64_C(0x94D049BB133111EB);
    return (uint32_t)((bits >> 32) * bound >> 32);
}

bool rng_chance(rng *random, uint32_t percent) {
    return rng_below(random, 100) < percent;
}
