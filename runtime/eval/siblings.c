/* The count and nth steps over siblings and children: one pass in level order, which stops only at
 * nodes that change the answer. */
#include "runtime/eval/chain.h"
#include "runtime/eval/run.h"

typedef struct tally {
    const mux_step *step;
    mux_chain chain;
    uint64_t count; /* of a count step, which needs no chain */
    bool holds;     /* at the next node */
    bool failed;
} tally;

static uint64_t reverse_bits(uint64_t word) {
    static const uint64_t halves[] = {0x5555555555555555, 0x3333333333333333, 0x0F0F0F0F0F0F0F0F};
    for (unsigned i = 0; i < MUX_COUNT_OF(halves); i++)
        word = (word & halves[i]) << (1U << i) | (word >> (1U << i) & halves[i]);
    return __builtin_bswap64(word);
}

static void restart(tally *t) {
    t->count = 0;
    t->holds = false;
    if (t->step->op == MUX_STEP_NTH)
        t->failed |= !mux_chain_restart(&t->chain);
}

static void pass_node(tally *t, bool counted, bool target) {
    if (t->step->op == MUX_STEP_COUNT) {
        t->count += counted;
        t->holds = mux_counts_contain(t->step->counts, t->count) != (t->step->counts.least == 0);
        return;
    }
    t->failed |= counted && !mux_chain_count(&t->chain);
    if (target)
        mux_chain_target(&t->chain);
    t->holds = mux_chain_reaches(&t->chain);
}

static uint64_t tally_word(tally *t, uint64_t counted, uint64_t targets, uint64_t ends) {
    uint64_t answers = 0, rest = UINT64_MAX, marked = counted | targets;
    bool at_end = t->step->axis == MUX_AXIS_CHILD;
    /* Only the end of the group that the word starts in, or of one with a marked node, matters.
     * Adding ~ends carries each marked bit to the end of its group: with the lowest bit on the
     * left, marked 01000 and ends 00010 give 00010. */
    uint64_t reached = (((marked | 1) & ~ends) + ~ends) | marked | 1;
    for (uint64_t stops = marked | (ends & reached); stops; stops &= stops - 1) {
        uint64_t node = stops & -stops, passed = rest & (node | (node - 1));
        answers |= t->holds && !at_end ? passed : 0;
        rest ^= passed;
        if (marked & node)
            pass_node(t, counted & node, targets & node);
        if (ends & node) {
            answers |= t->holds && at_end ? node : 0;
            restart(t);
        }
    }
    return answers | (t->holds && !at_end ? rest : 0);
}

bool mux_count_siblings(mux_run *run, const mux_step *step) {
    const mux_levels *levels = &run->tree->levels;
    const uint64_t *counted = run->wires[step->a]->words;
    const uint64_t *targets = step->op == MUX_STEP_NTH ? run->wires[step->b]->words : NULL;
    bool backwards = step->axis == MUX_AXIS_FOLLOWING_SIBLING;
    tally t = {step, .chain = {.counts = step->counts}};
    restart(&t);
    bool in_group = false; /* the tally is not fresh */
    for (size_t i = 0; i < levels->words && !t.failed; i++) {
        size_t word = backwards ? levels->words - 1 - i : i;
        uint64_t a = counted[word], b = targets ? targets[word] : 0;
        if (!(a | b) && !in_group)
            continue;
        uint64_t ends = backwards ? levels->first[word] : levels->last[word];
        uint64_t answers =
            backwards
                ? reverse_bits(tally_word(&t, reverse_bits(a), reverse_bits(b), reverse_bits(ends)))
                : tally_word(&t, a, b, ends);
        mux_bits_add(run->wires[step->wire], word, answers);
        in_group = (a | b) || !ends;
    }
    free(t.chain.latest.items);
    return !t.failed;
}
