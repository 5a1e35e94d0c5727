#include "frontend/xsd/pattern.h"

#include "ir/regular/pattern.h"
#include "ir/regular/search.h"

void mux_xsd_sample_pattern(mux_str pattern, mux_buffer *out) {
    mux_regulars pool = {0};
    /* Looking up a class in all of Unicode is slow, and ASCII will do for a sample. */
    for (int letter = ' '; letter <= '~'; letter++)
        mux_buffer_put(&pool.every_character, (char)letter);
    mux_regular_find(&pool, mux_regular_near_facet(&pool, pattern), out);
    out->failed |= pool.failed;
    mux_regulars_free(&pool);
}
