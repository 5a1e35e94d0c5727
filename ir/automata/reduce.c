/* Trims a selecting automaton, and merges its bisimilar states. */
#include "ir/automata/nsta.h"

typedef struct reduction {
    mux_nsta *nsta;
    uint32_t *image; /* each state's new number, or MUX_NONE */
    uint32_t *spare;
    size_t *first_rule; /* by state, with one more at the end */
    mux_nsta_rule *scratch;
} reduction;

static int compare_rules(const void *a, const void *b) {
    const mux_nsta_rule *x = a, *y = b;
    uint32_t keys[][2] = {{x->state, y->state},
                          {x->next[0], y->next[0]},
                          {x->next[1], y->next[1]},
                          {x->label, y->label}};
    for (size_t i = 0; i < MUX_COUNT_OF(keys); i++)
        if (keys[i][0] != keys[i][1])
            return keys[i][0] < keys[i][1] ? -1 : 1;
    return 0;
}

/* Returns how many distinct rules there are. */
static size_t sort_rules(mux_nsta_rule *rules, size_t count) {
    if (count)
        qsort(rules, count, sizeof *rules, compare_rules);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (!kept || compare_rules(&rules[kept - 1], &rules[i]))
            rules[kept++] = rules[i];
    return kept;
}

static mux_nsta_rule renumber(mux_nsta_rule rule, const uint32_t *image) {
    return (mux_nsta_rule){
        image[rule.state], rule.label, {image[rule.next[0]], image[rule.next[1]]}};
}

/* Renumbers the automaton by `image`, which leads to `count` states. */
static void apply_image(const reduction *r, size_t count) {
    mux_nsta *nsta = r->nsta;
    memset(r->spare, 0, count * sizeof *r->spare);
    for (size_t state = 0; state < nsta->states.count; state++)
        if (r->image[state] != MUX_NONE)
            r->spare[r->image[state]] |= nsta->states.items[state];
    for (nsta->states.count = 0; nsta->states.count < count; nsta->states.count++)
        nsta->states.items[nsta->states.count] = (uint8_t)r->spare[nsta->states.count];

    size_t kept = 0;
    for (size_t i = 0; i < nsta->rules.count; i++) {
        mux_nsta_rule rule = renumber(nsta->rules.items[i], r->image);
        if (rule.state != MUX_NONE && rule.next[0] != MUX_NONE && rule.next[1] != MUX_NONE &&
            rule.label != MUX_FALSE)
            nsta->rules.items[kept++] = rule;
    }
    nsta->rules.count = sort_rules(nsta->rules.items, kept);
    for (size_t state = 0, i = 0; state <= count; state++) {
        while (i < nsta->rules.count && nsta->rules.items[i].state < state)
            i++;
        r->first_rule[state] = i;
    }
}

/* Keeps the states that accept some tree. Rules mostly lead to higher numbers, so go backwards. */
static void keep_productive(const reduction *r) {
    const mux_nsta *nsta = r->nsta;
    uint32_t count = 0, before;
    for (size_t state = 0; state < nsta->states.count; state++)
        r->image[state] = nsta->states.items[state] & MUX_NSTA_FINAL ? count++ : MUX_NONE;
    do {
        before = count;
        for (size_t i = nsta->rules.count; i--;) {
            mux_nsta_rule rule = nsta->rules.items[i];
            if (r->image[rule.state] == MUX_NONE && rule.label != MUX_FALSE &&
                r->image[rule.next[0]] != MUX_NONE && r->image[rule.next[1]] != MUX_NONE)
                r->image[rule.state] = count++;
        }
    } while (count > before);
    apply_image(r, count);
}

/* Breadth first, with `spare` as the queue. */
static void keep_reachable(const reduction *r) {
    const mux_nsta *nsta = r->nsta;
    uint32_t count = 0;
    for (uint32_t state = 0; state < nsta->states.count; state++) {
        r->image[state] = MUX_NONE;
        if (nsta->states.items[state] & MUX_NSTA_INITIAL)
            r->spare[r->image[state] = count++] = state;
    }
    for (uint32_t done = 0; done < count; done++) {
        uint32_t state = r->spare[done];
        for (size_t i = r->first_rule[state]; i < r->first_rule[state + 1]; i++) {
            for (unsigned side = 0; side < 2; side++) {
                uint32_t next = nsta->rules.items[i].next[side];
                if (r->image[next] == MUX_NONE)
                    r->spare[r->image[next] = count++] = next;
            }
        }
    }
    apply_image(r, count);
}

/* Splits the classes in `image` by their states' rules. Returns their number, or MUX_NONE. */
static uint32_t split_classes(const reduction *r) {
    const mux_nsta *nsta = r->nsta;
    mux_intern classes = {0};
    bool ok = true;
    for (size_t state = 0; ok && state < nsta->states.count; state++) {
        size_t count = 0;
        r->scratch[count++] = (mux_nsta_rule){.state = r->image[state]};
        for (size_t i = r->first_rule[state]; i < r->first_rule[state + 1]; i++)
            r->scratch[count++] = renumber(nsta->rules.items[i], r->image);
        count = sort_rules(r->scratch, count);
        r->spare[state] = mux_intern_add(&classes, r->scratch, count * sizeof *r->scratch);
        ok = r->spare[state] != MUX_NONE;
    }
    uint32_t count = ok ? (uint32_t)classes.keys.count : MUX_NONE;
    memcpy(r->image, r->spare, nsta->states.count * sizeof *r->image);
    mux_intern_free(&classes);
    return count;
}

static bool merge_alike(const reduction *r) {
    for (size_t state = 0; state < r->nsta->states.count; state++)
        r->image[state] = r->nsta->states.items[state] & (MUX_NSTA_FINAL | MUX_NSTA_SELECTING);
    for (uint32_t before = 0;;) {
        uint32_t count = split_classes(r);
        if (count == MUX_NONE)
            return false;
        if (count == before) {
            apply_image(r, count);
            return true;
        }
        before = count;
    }
}

bool mux_nsta_reduce(mux_nsta *nsta, mux_error *error) {
    mux_arena arena = {0};
    reduction r = {nsta, MUX_NEW(&arena, uint32_t, nsta->states.count),
                   MUX_NEW(&arena, uint32_t, nsta->states.count),
                   MUX_NEW(&arena, size_t, nsta->states.count + 1),
                   MUX_NEW(&arena, mux_nsta_rule, nsta->rules.count + 1)};
    bool ok = !arena.failed;
    if (ok) {
        keep_productive(&r);
        keep_reachable(&r);
        ok = merge_alike(&r);
    }
    mux_arena_free(&arena);
    return ok || mux_fail_memory(error);
}
