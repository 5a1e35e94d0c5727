#pragma once

#include <stdint.h>

/* A place between the blocks of bzip2 data, with all that decoding needs to go on from there. */
typedef struct mux_bzip2_place {
    uint64_t bit;
    uint32_t crc; /* of the stream's earlier blocks */
    char level;   /* the digit of the stream's header; 0 between streams */
} mux_bzip2_place;

typedef struct mux_checkpoint {
    uint64_t position; /* in the output */
    mux_bzip2_place place;
} mux_checkpoint;

/* Both take the decoder's state. The first gives the start of the current block. After the second,
 * the decoder's input must start at the byte that holds the checkpoint's bit. */
mux_checkpoint mux_bzip2_checkpoint(const void *state);
void mux_bzip2_restart(void *state, mux_checkpoint checkpoint);
