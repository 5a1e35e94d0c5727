#include "runtime/support/suggest.h"

enum {
    LONGEST_WORD = 40,
    SHORTEST_PREFIX = 3 /* as in --rec for --records, or satisfiable for sat */
};

static size_t least(size_t a, size_t b) {
    return a < b ? a : b;
}

/* Insertions, deletions, changes and swaps of neighbours. */
static size_t edit_distance(mux_str a, mux_str b) {
    size_t cost[LONGEST_WORD + 1][LONGEST_WORD + 1];
    for (size_t i = 0; i <= a.size; i++) {
        for (size_t j = 0; j <= b.size; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            cost[i][j] = least(least(cost[i - 1][j], cost[i][j - 1]) + 1,
                               cost[i - 1][j - 1] + (a.data[i - 1] != b.data[j - 1]));
            if (i > 1 && j > 1 && a.data[i - 1] == b.data[j - 2] && a.data[i - 2] == b.data[j - 1])
                cost[i][j] = least(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    }
    return cost[a.size][b.size];
}

void mux_suggest(mux_suggestion *suggestion, const char *known) {
    mux_str word = mux_str_of(known), typed = suggestion->typed;
    if (word.size > LONGEST_WORD || typed.size > LONGEST_WORD)
        return;
    size_t distance = edit_distance(typed, word);
    size_t common = least(typed.size, word.size);
    bool near = (distance <= (word.size + 2) / 3 && distance < typed.size) ||
                (common >= SHORTEST_PREFIX && memcmp(typed.data, word.data, common) == 0);
    if (near && (!suggestion->best || distance < suggestion->distance)) {
        suggestion->best = known;
        suggestion->distance = distance;
    }
}
