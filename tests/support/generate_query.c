/* Queries are legal by construction: this file keeps its own account of negations and stars. */
#include "runtime/support/buffer.h"
#include "tests/support/generate.h"

enum {
    MOST_BLOCKS = 8
};

typedef struct generator {
    rng *random;
    query_style style;
    mux_buffer *out;
    unsigned earlier, own; /* variables are numbered: those of earlier blocks, then this one's */
    bool greatest;
} generator;

typedef struct place {
    bool negated;
    bool sealed; /* no variable of this block may appear */
} place;

static place flipped(place at) {
    return (place){!at.negated, at.sealed};
}

static place sealed(place at) {
    return (place){at.negated, true};
}

static uint32_t below(generator *g, uint32_t bound) {
    return rng_below(g->random, bound);
}

static void put(generator *g, const char *text) {
    mux_buffer_puts(g->out, text);
}

static void test(generator *g) {
    static const char *const attributes[] = {"@p", "@p", "@q"};
    static const char *const values[] = {"@p = \"1\"",
                                         "@p != 'x'",
                                         "@q = 2",
                                         "@q < 2",
                                         "@p >= 1.5",
                                         ". = \"\"",
                                         "contains(., 'xy')",
                                         "starts-with(@p, 'x')",
                                         ". > 1",
                                         "ends-with(., '1')"};
    uint32_t roll = below(g, 100);
    if (roll < 6)
        put(g, roll < 4 ? "true" : "false");
    else if (roll < 24 && g->style.attributes)
        put(g, RNG_PICK(g->random, attributes));
    else if (roll > 87 && g->style.values)
        put(g, RNG_PICK(g->random, values));
    else
        mux_buffer_put(g->out, (char)('a' + below(g, g->style.labels)));
}

static void own_variable(generator *g) {
    mux_buffer_printf(g->out, "$X%u", g->earlier + below(g, g->own));
}

static void leaf(generator *g, place at) {
    if (g->own && !at.negated && !at.sealed && below(g, 100) < 50)
        own_variable(g);
    else if (g->earlier && below(g, 100) < 45)
        mux_buffer_printf(g->out, "$X%u", g->earlier - 1 - below(g, 1 + below(g, g->earlier)));
    else
        test(g);
}

static void formula(generator *g, unsigned size, place at);

/* Down, up, right and left; `ANY_WAY` is for a path that may go anywhere. */
enum {
    ANY_WAY = 4
};

static void move(generator *g, unsigned way) {
    static const char *const moves[][6] = {
        {"child", "child", "child", "fchild", "parent^-", "descendant"},
        {"parent", "parent", "parent", "fchild^-", "child^-", "ancestor"},
        {"right", "right", "right", "right", "left^-", "right+"},
        {"left", "left", "left", "left", "right^-", "left+"}};
    put(g, moves[way == ANY_WAY ? below(g, ANY_WAY) : way][below(g, 6)]);
}

static void path_test(generator *g, unsigned size, place at) {
    put(g, "(");
    formula(g, size, at);
    put(g, ")?");
}

/* With `tame`, every round of each star moves one way. A `way` makes this whole path do so. */
static void path(generator *g, unsigned size, place at, bool tame, unsigned way) {
    if (!size) {
        move(g, way);
        return;
    }
    unsigned roll = below(g, 100), first = below(g, size), second = size - 1 - first;
    put(g, "(");
    if (roll < 40) {
        path(g, first, at, tame, way);
        put(g, roll < 20 ? "; " : " | ");
        path(g, second, at, tame, way);
    } else if (roll < 58) {
        path(g, first, at, tame, way);
        put(g, "; ");
        path_test(g, second, at);
    } else if (roll < 66 && way == ANY_WAY) {
        if (roll == 58)
            put(g, "self");
        else
            path_test(g, size - 1, at);
    } else if (roll < 72) {
        path(g, size - 1, at, tame, way == ANY_WAY ? way : way ^ 1);
        put(g, "^-");
    } else {
        path(g, size - 1, at, tame, tame && way == ANY_WAY ? below(g, ANY_WAY) : way);
        put(g, way == ANY_WAY && roll < 92 ? "*" : "+");
    }
    put(g, ")");
}

/* `recur` asks for a variable of the block as the operand. */
static void modality(generator *g, unsigned size, place at, bool box, bool recur) {
    bool tame = g->own && !at.sealed && (box != at.negated) != g->greatest;
    if (tame && !recur && below(g, 100) < 25) {
        tame = false;
        at = sealed(at);
    }
    unsigned path_size = recur ? size : below(g, 100) < 40 ? 0 : below(g, size + 1);
    put(g, box ? "[" : "<");
    path(g, path_size, box ? flipped(at) : at, tame, ANY_WAY);
    put(g, box ? "]" : ">");
    if (recur)
        own_variable(g);
    else
        formula(g, size - path_size, at);
}

static void count(generator *g, unsigned size, place at) {
    static const char *const axes[] = {"ancestor", "following-sibling", "preceding-sibling"};
    static const char *const counts[] = {"= 0",        "= 1",       "= 2",       "<= 1",
                                         ">= 2",       ">= 1 <= 3", "mod 2 = 1", ">= 2 mod 3 = 0",
                                         ">= 9 <= 70", "= 64",      "mod 11 = 1"};
    bool nth = below(g, 2);
    const char *downward = nth ? "descendant" : "child";
    mux_buffer_printf(g->out, "%s(%s, ", nth ? "nth" : "count",
                      below(g, 4) ? RNG_PICK(g->random, axes) : downward);
    for (int operands = nth ? 2 : 1; operands--;) {
        formula(g, nth ? size / 2 : size, sealed(at));
        put(g, ", ");
    }
    mux_buffer_printf(g->out, "%s)", RNG_PICK(g->random, counts));
}

static void connective(generator *g, unsigned size, place at) {
    static const char *const symbols[] = {" <-> ", " -> ", " & ", " & ", " & ",
                                          " & ",   " | ",  " | ", " | "};
    unsigned choice = below(g, MUX_COUNT_OF(symbols)), first = below(g, size + 1);
    at = choice == 0 ? sealed(at) : at;
    put(g, "(");
    formula(g, first, choice == 1 ? flipped(at) : at);
    put(g, symbols[choice]);
    formula(g, size - first, at);
    put(g, ")");
}

static void formula(generator *g, unsigned size, place at) {
    unsigned roll = below(g, 100);
    if (!size) {
        leaf(g, at);
    } else if (roll < 12) {
        put(g, "!");
        formula(g, size - 1, flipped(at));
    } else if (roll < 50) {
        connective(g, size - 1, at);
    } else if (roll < 70 && g->style.counts) {
        count(g, size - 1, at);
    } else {
        modality(g, size - 1, at, roll % 5 < 2, false);
    }
}

/* Most free-form fixpoints come out empty or full, so most bodies are BASE | GUARD & STEP, or the
 * dual, with one or two recursive steps. */
static void body(generator *g) {
    unsigned size = g->style.size;
    if (below(g, 100) < 25) {
        formula(g, 1 + below(g, size), (place){0});
        return;
    }
    formula(g, below(g, size / 2 + 1), sealed((place){0}));
    put(g, g->greatest ? " & (" : " | (");
    if (below(g, 100) < 60) {
        formula(g, below(g, size / 3 + 1), (place){0});
        put(g, g->greatest ? " | " : " & ");
    }
    for (unsigned steps = 1 + (below(g, 100) < 35); steps--;) {
        unsigned path_size = below(g, 100) < 60 ? 0 : below(g, size / 2 + 1);
        modality(g, path_size, (place){0}, (below(g, 100) < 70) == g->greatest, true);
        put(g, !steps ? ")" : below(g, 2) ? " | " : " & ");
    }
}

static void block(generator *g) {
    g->earlier += g->own;
    g->own = 1 + below(g, 1 + below(g, g->style.size > 3 ? 3 : 2));
    g->greatest = below(g, 100) < 45;
    put(g, g->greatest ? "gfp { " : "lfp { ");
    for (unsigned i = 0; i < g->own; i++) {
        mux_buffer_printf(g->out, "%s$X%u = ", i ? ", " : "", g->earlier + i);
        body(g);
    }
    put(g, " }");
}

char *random_query(rng *random, query_style style) {
    mux_buffer out = {0}, blocks[MOST_BLOCKS] = {{0}};
    generator g = {random, style, &out};
    unsigned block_count = style.blocks && below(&g, 100) < 80 ? 1 + below(&g, style.blocks) : 0;
    block_count = block_count < MOST_BLOCKS ? block_count : MOST_BLOCKS;
    if (!block_count)
        formula(&g, 1 + below(&g, style.size), (place){0});
    for (g.out = blocks; g.out < blocks + block_count; g.out++)
        block(&g);
    /* Blocks may come in any order. */
    for (unsigned i = 0, shift = below(&g, MOST_BLOCKS); i < block_count; i++) {
        mux_buffer *next = &blocks[(i + shift) % block_count];
        if (!i)
            mux_buffer_printf(&out, "$X%u : { ", g.earlier);
        mux_buffer_append(&out, next->data, next->size);
        mux_buffer_puts(&out, i + 1 < block_count ? ", " : " }");
        mux_buffer_free(next);
    }
    if (!mux_buffer_terminate(&out))
        abort();
    return out.data;
}

char *random_tangle(rng *random) {
    static const char *const moves[] = {"child", "parent", "fchild", "fchild^-", "right", "left"};
    static const char *const labels[] = {"a", "b", "!c", "@p", "!@q"};
    unsigned count = 10 + rng_below(random, 20);
    bool least = rng_chance(random, 50);
    mux_buffer text = {0};
    mux_buffer_printf(&text, "$X0 : { %s { ", least ? "lfp" : "gfp");
    for (unsigned i = 0; i < count; i++) {
        mux_buffer_printf(&text, "$X%u = ", i);
        if (rng_chance(random, 15))
            mux_buffer_puts(&text, least ? "c & @p & !@q | " : "(!c | !@p) & ");
        const char *label = RNG_PICK(random, labels), *next = RNG_PICK(random, moves);
        const char *other = RNG_PICK(random, moves);
        mux_buffer_printf(&text,
                          least ? "(%s & <%s>$X%u | b & @q & [%s]$X%u), "
                                : "((%s | [%s]$X%u) & (!b | !@q | <%s>$X%u)), ",
                          label, next, (i + 1) % count, other, rng_below(random, count));
    }
    mux_buffer_puts(&text, "} }");
    return (char *)mux_buffer_terminate(&text);
}
