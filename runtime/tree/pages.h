/* Memory for a tree's large arrays. A fresh 4 KiB page costs more than filling it, so from a
 * modest size on this asks for huge pages, and grows by remapping. All zeros is empty. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct mux_pages {
    void *data;
    size_t size;
} mux_pages;

/* Makes it at least `size` bytes, of which the first `kept` stay as they are. On failure all does.
 */
bool mux_pages_reserve(mux_pages *pages, size_t size, size_t kept);
void mux_pages_free(mux_pages *pages);
