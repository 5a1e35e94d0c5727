/* Checks that each block is monotone in its own variables, and that no star within it is a fixpoint
 * of the other kind. */
#include <math.h>

#include "frontend/mx/syntax.h"

typedef struct checker {
    mux_lexer *lexer;
    mux_fixpoint block;
} checker;

/* What stands between a formula and the top of its equation. */
typedef struct polarity {
    bool negated;
    const char *negation; /* the innermost, in words */
    const char *barrier;  /* the innermost operator that is not monotone either way, if any */
} polarity;

static polarity under(polarity outer, const char *negation) {
    return (polarity){!outer.negated, negation, outer.barrier};
}

static polarity inside(const mux_phrase *node, polarity outer) {
    if (node->kind == MUX_PHRASE_IF)
        return under(outer, "the left of '->'");
    if (node->kind == MUX_PHRASE_ALL)
        return under(outer, "a test inside [...]");
    if (node->kind == MUX_PHRASE_IFF)
        outer.barrier = "'<->'";
    if (node->kind == MUX_PHRASE_COUNT || node->kind == MUX_PHRASE_NTH)
        outer.barrier = "a count";
    return outer;
}

static bool check_monotone(checker *c, mux_phrase *node, polarity outer) {
    node->negated = outer.negated;
    if (node->kind == MUX_PHRASE_VARIABLE && node->uses_block && (outer.negated || outer.barrier))
        return MUX_LEX_FAIL(c->lexer, node->span,
                            "$%.*s is negated in its own block, by %s; "
                            "define it in another block, or remove the negation",
                            MUX_STR_ARG(node->variable.name),
                            outer.barrier ? outer.barrier : outer.negation);
    polarity rest = inside(node, outer);
    for (size_t i = 0; i < node->part_count; i++) {
        if (!check_monotone(c, node->parts[i], rest))
            return false;
        if (node->parts[i]->kind == MUX_PHRASE_NOT)
            rest = under(rest, "'!'");
        else if (node->parts[i]->kind == MUX_PHRASE_IFF)
            rest = inside(node->parts[i], rest);
    }
    return true;
}

typedef struct interval {
    double least, most;
} interval;

/* How far a path can end from where it began: in levels down, and in siblings to the right. */
typedef struct displacement {
    interval down, right;
} displacement;

static interval added(interval a, interval b) {
    return (interval){a.least + b.least, a.most + b.most};
}

static interval joined(interval a, interval b) {
    return (interval){fmin(a.least, b.least), fmax(a.most, b.most)};
}

static interval repeated(interval a) {
    return (interval){a.least < 0 ? -HUGE_VAL : a.least, a.most > 0 ? HUGE_VAL : a.most};
}

static interval reversed(interval a) {
    return (interval){-a.most, -a.least};
}

static bool excludes_zero(interval a) {
    return a.least > 0 || a.most < 0;
}

static displacement displacement_of(mux_move move) {
    double step = move & 1 ? -1 : 1; /* the odd moves are the converses: up and left */
    if (move == MUX_MOVE_RIGHT || move == MUX_MOVE_LEFT)
        return (displacement){{0, 0}, {step, step}};
    return (displacement){{step, step}, {-HUGE_VAL, HUGE_VAL}};
}

/* Sets `one_way` in and below `node`. The result means something for a path only. */
static displacement measure(mux_phrase *node) {
    displacement all = {{0, 0}, {0, 0}};
    for (size_t i = 0; i < node->part_count; i++) {
        displacement part = measure(node->parts[i]);
        interval (*combine)(interval, interval) =
            i && node->kind == MUX_PHRASE_UNION ? joined : added;
        all = (displacement){combine(all.down, part.down), combine(all.right, part.right)};
    }
    interval none = {0, 0};
    node->one_way = excludes_zero(all.down) || excludes_zero(all.right);
    switch (node->kind) {
    case MUX_PHRASE_MOVE:
        return displacement_of(node->move);
    case MUX_PHRASE_SEQUENCE:
    case MUX_PHRASE_UNION:
        return all;
    case MUX_PHRASE_CONVERSE:
        return (displacement){reversed(all.down), reversed(all.right)};
    case MUX_PHRASE_PLUS:
        return (displacement){repeated(all.down), repeated(all.right)};
    case MUX_PHRASE_STAR:
        return (displacement){joined(repeated(all.down), none), joined(repeated(all.right), none)};
    default:
        return (displacement){none, none};
    }
}

static bool refuse_alternation(checker *c, const mux_phrase *star) {
    return MUX_LEX_FAIL(c->lexer, star->span,
                        "this repeat is a %s fixpoint, yet it uses a variable of its %s block; "
                        "make every round move the same way (down, up, left or right), "
                        "or define that variable in another block",
                        star->negated ? "greatest" : "least", star->negated ? "lfp" : "gfp");
}

/* `leads_back`: what comes after `node`, if that is a path, uses a variable of the block. */
static bool check_alternation(checker *c, const mux_phrase *node, bool converse, bool leads_back) {
    if (node->kind == MUX_PHRASE_STAR || node->kind == MUX_PHRASE_PLUS) {
        leads_back |= node->uses_block;
        /* The inside of [...] counts as negated, so this covers both brackets. */
        if (leads_back && !node->one_way && node->negated != (c->block == MUX_GREATEST))
            return refuse_alternation(c, node);
    }
    if (node->kind == MUX_PHRASE_TEST || node->kind == MUX_PHRASE_IF ||
        node->kind == MUX_PHRASE_IFF)
        converse = leads_back = false;
    converse ^= node->kind == MUX_PHRASE_CONVERSE;
    for (size_t i = 0; i < node->part_count; i++) {
        const mux_phrase *part = node->parts[converse ? i : node->part_count - 1 - i];
        if (!check_alternation(c, part, converse, leads_back))
            return false;
        if (node->kind == MUX_PHRASE_SEQUENCE || node->kind == MUX_PHRASE_APPLY)
            leads_back |= part->uses_block;
    }
    return true;
}

bool mux_mx_check_fixpoints(mux_mx_file *file) {
    measure(file->query);
    for (size_t i = 0; i < file->equations.count; i++) {
        const mux_equation *equation = &file->equations.items[i];
        checker c = {&file->lexer, file->blocks.items[equation->block].fixpoint};
        measure(equation->body);
        if (!check_monotone(&c, equation->body, (polarity){0}) ||
            !check_alternation(&c, equation->body, false, false))
            return false;
    }
    return true;
}
