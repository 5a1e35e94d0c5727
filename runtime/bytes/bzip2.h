#pragma once

#include <stdint.h>

/* A place between the blocks of bzip2 data, with all that decoding needs to go on from there. */
typedef struct mux_bzip2_place {
    uint64_t bit;
    uint32_t crc; /* of the stream's earlier blocks */
    char level;   /* the digit of the stream's header; 0 between streams */
} mux_bzip2_place;

typedef struct mux_landmark {
    uint64_t position; /* in the output */
    mux_bzip2_place place;
} mux_landmark;

/* Both take the decoder's state. The first gives the start of the block that it is at. After the
 * second, its input must start at the byte that has the landmark's bit. */
mux_landmark mux_bzip2_landmark(const void *state);
void mux_bzip2_restart(void *state, mux_landmark landmark);
