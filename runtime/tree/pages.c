#include "runtime/tree/pages.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum {
    HUGE_PAGE = 2 << 20,
    LARGEST_ON_HEAP = 512 << 10
};

static void *map_aligned(size_t size) {
    char *area =
        mmap(NULL, size + HUGE_PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (area == MAP_FAILED)
        return NULL;
    size_t lead = -(uintptr_t)area % HUGE_PAGE;
    if (lead)
        munmap(area, lead);
    munmap(area + lead + size, HUGE_PAGE - lead);
    madvise(area + lead, size, MADV_HUGEPAGE);
    return area + lead;
}

static void *grow_mapping(const mux_pages *pages, size_t size, size_t kept) {
    void *data = map_aligned(size);
    if (!data)
        return NULL;
    if (pages->size <= LARGEST_ON_HEAP) {
        if (kept)
            memcpy(data, pages->data, kept);
        free(pages->data);
    } else if (mremap(pages->data, pages->size, size, MREMAP_MAYMOVE | MREMAP_FIXED, data) !=
               data) {
        munmap(data, size);
        return NULL;
    }
    return data;
}

bool mux_pages_reserve(mux_pages *pages, size_t size, size_t kept) {
    if (size <= pages->size)
        return true;
    if (size < pages->size + pages->size / 2)
        size = pages->size + pages->size / 2;
    if (size > LARGEST_ON_HEAP)
        size += -size % HUGE_PAGE;
    void *data =
        size > LARGEST_ON_HEAP ? grow_mapping(pages, size, kept) : realloc(pages->data, size);
    if (data)
        *pages = (mux_pages){data, size};
    return data;
}

void mux_pages_free(mux_pages *pages) {
    if (pages->size > LARGEST_ON_HEAP)
        munmap(pages->data, pages->size);
    else
        free(pages->data);
    *pages = (mux_pages){0};
}
