/* What the libFuzzer targets share. */
#pragma once

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* libFuzzer saves the input that aborts. */
static inline void require(int condition, const char *complaint) {
    if (condition)
        return;
    (void)fprintf(stderr, "%s\n", complaint);
    abort();
}
