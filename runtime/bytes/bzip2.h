#pragma once

#include <stdint.h>

/* A place between the blocks of bzip2 data, with all that decoding needs to go on from there. */
typedef struct mux_bzip2_place {
    uint64_t bit;
    uint32_t crc; /* of the stream's earlier blocks */
    char level;   /* the digit of the stream's header; 0 between streams */
} mux_bzip2_place;
