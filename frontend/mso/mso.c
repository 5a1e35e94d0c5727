/* From MSO to a selection: a minimal automaton for each subformula, from the atoms up, and from the
 * last of them a selecting automaton. Where a node variable's track does not mark exactly one node,
 * an atom's verdict is void; the connectives pass that on, and the quantifiers skip it. */
#include "frontend/entry.h"
#include "frontend/mso/syntax.h"
#include "ir/automata/dta.h"

/* The state of an atom's automaton: what a subtree of the binary encoding holds. */
enum {
    FIRST = 1, /* the mark of the first track */
    SECOND = 2,
    SECOND_AT_ROOT = 4,
    SECOND_AMONG_SIBLINGS = 8, /* at the root, or to its right */
    HOLDS = 16,
    TWICE = 32 /* two marks of one track */
};

/* The diagrams in one of its cells. The last two are numerals, and false for a missing node. */
enum {
    FIRST_HERE,
    SECOND_HERE,
    PASSES,
    BELOW,
    BESIDE,
    ATOM_WIDTH
};

typedef struct atom {
    mux_workspace *space;
    mux_mso_relation relation;
    uint32_t tracks[2];
    mux_bdd passes; /* the letters that the first node may have */
} atom;

typedef struct compiler {
    mux_workspace space;
    MUX_ARRAY(mux_dta) operands;
} compiler;

static void atom_cell(void *context, const uint32_t *row, const uint32_t *column,
                      mux_bdd *diagrams) {
    const atom *a = context;
    diagrams[FIRST_HERE] = mux_bdd_literal(a->tracks[0], true);
    diagrams[SECOND_HERE] = mux_bdd_literal(a->tracks[1], true);
    diagrams[PASSES] = a->passes;
    diagrams[BELOW] = mux_numeral(a->space, *row);
    diagrams[BESIDE] = mux_numeral(a->space, *column);
}

static bool relates(mux_mso_relation relation, uint32_t here, uint32_t below, uint32_t beside) {
    switch (relation) {
    case MUX_MSO_SELF:
        return here & SECOND;
    case MUX_MSO_FCHILD:
        return below & SECOND_AT_ROOT;
    case MUX_MSO_RIGHT:
        return beside & SECOND_AT_ROOT;
    case MUX_MSO_CHILD:
        return below & SECOND_AMONG_SIBLINGS;
    default:
        return below & SECOND;
    }
}

static mux_dta_verdict atom_state(void *context, const mux_bdd *rest, uint32_t *row,
                                  uint32_t *column) {
    const atom *a = context;
    uint32_t below = mux_number_of(rest[BELOW]), beside = mux_number_of(rest[BESIDE]);
    uint32_t here = (rest[FIRST_HERE] ? FIRST : 0) | (rest[SECOND_HERE] ? SECOND : 0);
    uint32_t state = here | ((below | beside) & (FIRST | SECOND | HOLDS | TWICE)) |
                     (beside & SECOND_AMONG_SIBLINGS);
    if (here & SECOND)
        state |= SECOND_AT_ROOT | SECOND_AMONG_SIBLINGS;
    if (here & FIRST && rest[PASSES] && relates(a->relation, here, below, beside))
        state |= HOLDS;
    if (state & TWICE || ((below & beside) | (here & (below | beside))) & (FIRST | SECOND))
        state = TWICE;
    *row = *column = state;
    if (!(state & FIRST && state & SECOND))
        return MUX_VERDICT_VOID;
    return state & HOLDS ? MUX_VERDICT_YES : MUX_VERDICT_NO;
}

static bool push_atom(compiler *c, const mux_mso_node *node) {
    atom a = {&c->space, node->relation, {node->tracks[0], node->tracks[0]}, MUX_BDD_TRUE};
    if (node->op == MUX_MSO_RELATION)
        a.tracks[1] = node->tracks[1];
    else if (node->op == MUX_MSO_TEST)
        a.passes = mux_letters_of(&c->space, node->test);
    else
        a.passes = mux_bdd_literal(node->tracks[1], true);
    if (!mux_allocated(&c->space, MUX_PUSH(c->operands, (mux_dta){0})))
        return false;
    static const mux_bdd missing[ATOM_WIDTH] = {MUX_BDD_FALSE};
    mux_dta_recipe recipe = {&a, ATOM_WIDTH, {1, 1}, missing, atom_cell, atom_state};
    mux_dta *dta = &c->operands.items[c->operands.count - 1];
    return mux_dta_build(&c->space, &recipe, dta) && mux_dta_minimise(&c->space, dta);
}

static bool apply(compiler *c, const mux_mso_node *node) {
    /* Bit 2a + b is the result: 0xB is 1011, false only for a = 1 and b = 0. */
    static const unsigned truth_tables[] = {
        [MUX_MSO_AND] = 0x8, [MUX_MSO_OR] = 0xE, [MUX_MSO_IMPLIES] = 0xB, [MUX_MSO_IFF] = 0x9};
    if (node->op == MUX_MSO_RELATION || node->op == MUX_MSO_TEST || node->op == MUX_MSO_MEMBER)
        return push_atom(c, node);
    mux_dta *top = &c->operands.items[c->operands.count - 1];
    bool ok = true;
    if (node->op == MUX_MSO_NOT) {
        mux_dta_negate(top);
    } else if (node->op == MUX_MSO_EXISTS) {
        ok = mux_dta_project(&c->space, top, node->tracks[0], node->tracks[1]);
    } else if (node->op == MUX_MSO_FORALL) {
        mux_dta_negate(top);
        ok = mux_dta_project(&c->space, top, node->tracks[0], node->tracks[1]);
        mux_dta_negate(top);
    } else {
        ok = mux_dta_combine(&c->space, top - 1, top, truth_tables[node->op]);
        mux_dta_free(top);
        c->operands.count--;
    }
    return ok;
}

static bool finish(compiler *c, mux_nsta *nsta) {
    mux_dta *dta = &c->operands.items[0];
    for (size_t i = 0; i < dta->states.count; i++)
        if (dta->states.items[i].verdict == MUX_VERDICT_VOID)
            dta->states.items[i].verdict = MUX_VERDICT_NO;
    return mux_dta_minimise(&c->space, dta) && mux_dta_to_nsta(&c->space, dta, nsta);
}

static bool check_at(const compiler *c, const mux_lexer *lexer, mux_span span, const char *what) {
    mux_error cause;
    return mux_workspace_check(&c->space, what, &cause) ||
           mux_fail_at(lexer->error, cause.code, lexer->text, span.offset, span.length, "%s",
                       cause.message);
}

static bool compile(compiler *c, const mux_lexer *lexer, const mux_mso_formula *formula,
                    mux_nsta *nsta) {
    const mux_mso_node *node = formula->nodes.items, *end = node + formula->nodes.count;
    for (; node < end; node++)
        if (!apply(c, node))
            return check_at(c, lexer, node->span, "the automaton of this subformula");
    finish(c, nsta);
    return check_at(c, lexer, end[-1].span, "the NSTA of this formula");
}

static bool open_for(compiler *c, mux_lexer *lexer, mux_logic *logic,
                     const mux_mso_formula *formula) {
    mux_formula *tests = MUX_NEW(&lexer->arena, mux_formula, formula->nodes.count);
    if (!tests)
        return mux_fail_memory(lexer->error);
    for (size_t i = 0; i < formula->nodes.count; i++)
        tests[i] = formula->nodes.items[i].test;
    uint32_t most = lexer->options.most_states;
    mux_workspace_shape shape = {formula->outline.view, tests, formula->nodes.count,
                                 formula->track_count,
                                 .most_states = most ? most : MUX_DEFAULT_STATES};
    return mux_workspace_open(&c->space, logic, &shape, lexer->error);
}

static bool parse_mso(mux_logic *logic, mux_str text, const mux_parse_options *options,
                      mux_selection *selection, mux_error *error) {
    mux_lexer lexer;
    mux_mso_formula formula = {0};
    compiler c = {0};
    mux_nsta nsta = {0};
    bool ok = mux_lexer_start(&lexer, text, options, error) &&
              mux_mso_read(&lexer, logic, &formula) && open_for(&c, &lexer, logic, &formula) &&
              compile(&c, &lexer, &formula, &nsta) &&
              mux_nsta_to_selection(&nsta, selection, error) &&
              mux_keep_bindings(selection, &lexer.options, error);
    if (ok)
        selection->outline.pick = formula.outline.pick;
    mux_nsta_free(&nsta);
    for (size_t i = 0; i < c.operands.count; i++)
        mux_dta_free(&c.operands.items[i]);
    free(c.operands.items);
    mux_workspace_close(&c.space);
    free(formula.nodes.items);
    mux_lexer_free(&lexer);
    return ok;
}

bool mux_parse_mso(mux_logic *logic, mux_str text, const mux_parse_options *options,
                   mux_selection *selection, mux_error *error) {
    return mux_enter_parser(parse_mso, logic, text, options, selection, error);
}
