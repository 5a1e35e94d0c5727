#include "runtime/value/needles.h"

bool mux_needles_add(mux_needles *needles, mux_str text) {
    return MUX_PUSH(needles->texts, text);
}

static uint32_t *row_of(const mux_needles *needles, uint32_t state) {
    return needles->next + state * needles->width;
}

static void build_trie(mux_needles *needles) {
    uint32_t states = 1;
    for (size_t i = 0; i < needles->texts.count; i++) {
        mux_str text = needles->texts.items[i];
        uint32_t state = 0;
        for (size_t at = 0; at < text.size; at++) {
            uint32_t *next = &row_of(needles, state)[needles->columns[(uint8_t)text.data[at]]];
            state = *next = *next ? *next : states++;
        }
        row_of(needles, state)[needles->width - 1] = true;
    }
}

/* Breadth first, each state takes what it lacks from that of its longest proper suffix. */
static bool fill_gaps(mux_needles *needles, size_t states) {
    struct entry {
        uint32_t state, suffix;
    } *queue = calloc(states, sizeof *queue);
    size_t last = needles->width - 1;
    for (size_t head = 0, end = 1; queue && head < end; head++) {
        uint32_t *row = row_of(needles, queue[head].state);
        const uint32_t *fallback = row_of(needles, queue[head].suffix);
        row[last] |= fallback[last];
        for (size_t column = 0; column < last; column++) {
            if (row[column])
                queue[end++] = (struct entry){row[column], head ? fallback[column] : 0};
            else
                row[column] = fallback[column];
        }
    }
    bool had_memory = queue;
    free(queue);
    return had_memory;
}

bool mux_needles_finish(mux_needles *needles) {
    size_t states = 1;
    uint16_t used = 0;
    for (size_t i = 0; i < needles->texts.count; i++) {
        mux_str text = needles->texts.items[i];
        states += text.size;
        for (size_t at = 0; at < text.size; at++)
            if (!needles->columns[(uint8_t)text.data[at]])
                needles->columns[(uint8_t)text.data[at]] = ++used;
    }
    needles->width = used + 2U;
    needles->next = states <= UINT32_MAX ? calloc(states, needles->width * sizeof(uint32_t)) : NULL;
    if (!needles->next)
        return false;
    build_trie(needles);
    return fill_gaps(needles, states);
}

bool mux_needles_occur(const mux_needles *needles, mux_str text) {
    const uint32_t *row = needles->next;
    for (size_t at = 0; !row[needles->width - 1] && at < text.size; at++)
        row = row_of(needles, row[needles->columns[(uint8_t)text.data[at]]]);
    return row[needles->width - 1];
}

void mux_needles_free(mux_needles *needles) {
    free(needles->texts.items);
    free(needles->next);
}
