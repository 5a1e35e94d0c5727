/* Memory for a tree's large arrays. Faulting in a 4 KiB page costs more than filling it, so large
 * arrays ask for huge pages, and grow by remapping. All zeros is empty. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct mux_pages {
    void *data;
    size_t size;
} mux_pages;

/* Grows to at least `size` bytes and keeps the first `kept`. A failure changes nothing. */
bool mux_pages_reserve(mux_pages *pages, size_t size, size_t kept);
void mux_pages_free(mux_pages *pages);
