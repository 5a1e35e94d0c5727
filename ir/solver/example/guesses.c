#include "ir/solver/example/guesses.h"

#include <math.h>

enum {
    MOST_TRIES = 2000,
    MOST_NODES_WRITTEN = 1000000, /* over all tries */
    LONGEST_RUN = 1000            /* of letters, for a number that may be a length */
};

static void offer(mux_guesser *guesser, mux_str candidate) {
    for (size_t i = 0; i < guesser->candidates.count; i++)
        if (mux_str_equal(guesser->candidates.items[i], candidate))
            return;
    guesser->realisation->example.failed |= !MUX_PUSH(guesser->candidates, candidate);
}

static void offer_near(mux_guesser *guesser, double number) {
    mux_example *example = &guesser->realisation->example;
    for (int step = -1; step <= 1 && fabs(number) < 1e15; step++) {
        long long whole = (long long)number + step;
        offer(guesser, mux_example_printf(example, "%lld", whole));
        if (whole > 0 && whole <= LONGEST_RUN)
            offer(guesser, mux_example_printf(example, "%0*d", (int)whole, 1));
    }
}

static void offer_constants(mux_guesser *guesser, mux_value_test test) {
    mux_example *example = &guesser->realisation->example;
    const mux_term *earlier = NULL;
    for (const mux_term *term = test.terms; term < test.terms + test.count; term++) {
        if (term->op != MUX_TERM_NUMBER && term->op != MUX_TERM_STRING &&
            term->op != MUX_TERM_PARAMETER)
            continue;
        if (term->op == MUX_TERM_NUMBER)
            offer_near(guesser, term->number);
        else
            offer(guesser, term->text);
        if (term->op == MUX_TERM_STRING)
            offer(guesser, mux_example_printf(example, " %.*s", MUX_STR_ARG(term->text)));
        if (earlier && earlier->op == MUX_TERM_NUMBER && term->op == MUX_TERM_NUMBER) {
            double a = earlier->number, b = term->number, undone[] = {b - a, b + a, b * a, b / a};
            for (size_t i = 0; i < MUX_COUNT_OF(undone); i++)
                offer_near(guesser, undone[i]);
        } else if (earlier) {
            mux_str a = earlier->text, b = term->text;
            offer(guesser, mux_example_printf(example, "%.*s%.*s", MUX_STR_ARG(a), MUX_STR_ARG(b)));
            offer(guesser, mux_example_printf(example, "%.*s%.*s", MUX_STR_ARG(b), MUX_STR_ARG(a)));
        }
        earlier = term;
    }
}

bool mux_guesser_init(mux_guesser *guesser, const mux_alphabet *alphabet, const mux_str *hints,
                      size_t hint_count, mux_realisation *realisation) {
    static const char *const usual[] = {"", "a", "1", "0", "A", " ", "-1", "0.5", "a b", " a "};
    *guesser = (mux_guesser){.realisation = realisation};
    if (!realisation->guesses.count)
        return true;
    for (size_t i = 0; i < realisation->parameters.count; i++)
        offer(guesser, realisation->parameters.items[i].value);
    for (size_t i = 0; i < hint_count; i++)
        offer(guesser, hints[i]);
    for (size_t i = 0; i < alphabet->values.count; i++) {
        uint32_t index = mux_node_of(alphabet->logic, alphabet->values.items[i].test).index;
        mux_value_atom atom = alphabet->values.items[i].atom;
        if (atom.kind != MUX_ATOM_MARK && atom.predicate.relation != MUX_IN_LANGUAGE)
            offer_constants(guesser, alphabet->logic->values.items[index]);
    }
    for (size_t i = 0; i < MUX_COUNT_OF(usual); i++)
        offer(guesser, mux_str_of(usual[i]));
    guesser->originals = calloc(realisation->guesses.count, sizeof *guesser->originals);
    for (size_t i = 0; guesser->originals && i < realisation->guesses.count; i++)
        guesser->originals[i] = realisation->guesses.items[i]->value;
    return guesser->originals && !realisation->example.failed;
}

void mux_guesser_free(mux_guesser *guesser) {
    free(guesser->candidates.items);
    free(guesser->originals);
}

/* Knuth's linear congruential generator, so that every run gives the same answer. */
static size_t random_below(mux_guesser *guesser, size_t bound) {
    guesser->random = guesser->random * 6364136223846793005U + 1442695040888963407U;
    return (size_t)(guesser->random >> 33) % bound;
}

/* First each candidate in all places at once, then mixtures. */
bool mux_guess_again(mux_guesser *guesser) {
    mux_example_nodes leaves = guesser->realisation->guesses;
    size_t count = guesser->candidates.count, tries = guesser->tries++;
    bool uniform = tries < count;
    if (!leaves.count || (!uniform && leaves.count == 1) || tries >= MOST_TRIES ||
        tries * guesser->realisation->example.nodes.count > MOST_NODES_WRITTEN)
        return false;
    for (size_t i = 0; i < leaves.count; i++) {
        size_t chosen = uniform ? tries : random_below(guesser, count + count / 4);
        leaves.items[i]->value =
            chosen < count ? guesser->candidates.items[chosen] : guesser->originals[i];
    }
    return true;
}
