/* From checked syntax to core formulas. Each node is visited once, and formulas are shared, so the
 * result is linear in the text. */
#include "frontend/entry.h"
#include "frontend/mx/syntax.h"

typedef struct translator {
    mux_logic *logic;
    mux_lexer *lexer;
    mux_view view;          /* what the query's moves see */
    mux_view needed;        /* that, and what its XPaths see */
    mux_formula *variables; /* by equation */
    bool failed;
} translator;

static mux_formula translate(translator *t, const mux_phrase *node);

static mux_formula translate_xpath(translator *t, const mux_lex_token *string) {
    mux_selection inner;
    mux_error error, warning = {0};
    if (t->failed)
        return MUX_FALSE;
    mux_parse_options options = t->lexer->options;
    options.warning = &warning;
    options.allows_values = false;
    if (mux_parse_xpath(t->logic, string->text, &options, &inner, &error)) {
        mux_lex_warn(t->lexer, string->span, warning.code ? warning.message : NULL);
        t->needed |= inner.outline.view;
        if (mux_picks_all(inner.outline.pick))
            return inner.selected;
        mux_fail(&error, MUX_ERROR_UNSUPPORTED,
                 "a position among all the matches cannot be part of a formula; use %s",
                 options.advises_flags ? "-x" : "mux_compile_xpath");
    }
    mux_lex_fail_within(t->lexer, string, &error);
    t->failed = true;
    return MUX_FALSE;
}

/* <path>then */
static mux_formula follow(translator *t, const mux_phrase *path, bool converse, mux_formula then) {
    mux_logic *logic = t->logic;
    mux_formula result = MUX_FALSE;
    switch (path->kind) {
    case MUX_PHRASE_MOVE:
        return mux_some_in_view(logic, t->view, converse ? mux_converse(path->move) : path->move,
                                then);
    case MUX_PHRASE_TEST:
        return mux_and(logic, translate(t, path->parts[0]), then);
    case MUX_PHRASE_CONVERSE:
        return follow(t, path->parts[0], !converse, then);
    case MUX_PHRASE_SEQUENCE:
        for (size_t i = 0; i < path->part_count; i++)
            then = follow(t, path->parts[converse ? i : path->part_count - 1 - i], converse, then);
        return then;
    case MUX_PHRASE_UNION:
        for (size_t i = 0; i < path->part_count; i++)
            result = mux_or(logic, result, follow(t, path->parts[i], converse, then));
        return result;
    default: {
        /* X = then | <P>X is <P*>then, and its second half is <P+>then. */
        mux_formula star = mux_declare(logic, (mux_str){0}, path->one_way ? MUX_UNIQUE : MUX_LEAST);
        mux_formula plus = follow(t, path->parts[0], converse, star);
        mux_define(logic, star, mux_or(logic, then, plus));
        return path->kind == MUX_PHRASE_STAR ? star : plus;
    }
    }
}

static mux_formula apply(translator *t, const mux_phrase *prefix, mux_formula rest) {
    mux_logic *logic = t->logic;
    switch (prefix->kind) {
    case MUX_PHRASE_NOT:
        return mux_not(logic, rest);
    case MUX_PHRASE_SOME:
        return follow(t, prefix->parts[0], false, rest);
    case MUX_PHRASE_ALL:
        return mux_not(logic, follow(t, prefix->parts[0], false, mux_not(logic, rest)));
    case MUX_PHRASE_IF:
        return mux_implies(logic, translate(t, prefix->parts[0]), rest);
    default: {
        mux_formula left = translate(t, prefix->parts[0]);
        mux_formula neither = mux_not(logic, mux_or(logic, left, rest));
        return mux_or(logic, mux_and(logic, left, rest), neither);
    }
    }
}

static mux_formula translate_in_view(translator *t, const mux_phrase *node) {
    mux_formula formula = translate(t, node);
    return mux_and(t->logic, mux_is_kind(t->logic, t->view), formula);
}

static mux_formula translate_count(translator *t, const mux_phrase *node) {
    mux_formula counted = translate_in_view(t, node->parts[0]);
    if (node->kind == MUX_PHRASE_COUNT)
        return mux_count(t->logic, node->count.axis, counted, node->count.counts);
    return mux_nth(t->logic, node->count.axis, counted, translate_in_view(t, node->parts[1]),
                   node->count.counts);
}

static mux_formula translate(translator *t, const mux_phrase *node) {
    mux_formula result;
    switch (node->kind) {
    case MUX_PHRASE_ATOM:
        return mux_atom_formula(t->logic, &node->atom);
    case MUX_PHRASE_VARIABLE:
        return t->variables[node->variable.equation];
    case MUX_PHRASE_XPATH:
        return translate_xpath(t, node->xpath);
    case MUX_PHRASE_AND:
    case MUX_PHRASE_OR:
        result = translate(t, node->parts[0]);
        for (size_t i = 1; i < node->part_count; i++)
            result = (node->kind == MUX_PHRASE_AND ? mux_and : mux_or)(
                t->logic, result, translate(t, node->parts[i]));
        return result;
    case MUX_PHRASE_APPLY:
        result = translate(t, node->parts[node->part_count - 1]);
        for (size_t i = node->part_count - 1; i--;)
            result = apply(t, node->parts[i], result);
        return result;
    default:
        return translate_count(t, node);
    }
}

static bool translate_file(mux_logic *logic, mux_mx_file *file, mux_selection *selection) {
    const mux_equation *equations = file->equations.items;
    translator t = {logic, &file->lexer, file->outline.view, file->outline.view,
                    .variables = MUX_NEW(&file->lexer.arena, mux_formula, file->equations.count)};
    if (!t.variables)
        return mux_fail_memory(file->lexer.error);
    for (size_t i = 0; i < file->equations.count; i++)
        t.variables[i] =
            mux_declare(logic, equations[i].name, file->blocks.items[equations[i].block].fixpoint);
    for (size_t i = 0; i < file->equations.count; i++)
        mux_define(logic, t.variables[i], translate(&t, equations[i].body));
    mux_formula selected = translate_in_view(&t, file->query);

    if (t.needed & MUX_VIEW_CONTENT)
        t.needed |= MUX_VIEW_CONTENT;
    *selection = mux_select(logic, selected, t.needed);
    selection->outline.pick = file->outline.pick;
    return !t.failed && mux_logic_check(logic, file->lexer.error) &&
           mux_keep_bindings(selection, &file->lexer.options, file->lexer.error);
}

static bool parse_mx(mux_logic *logic, mux_str text, const mux_parse_options *options,
                     mux_selection *selection, mux_error *error) {
    mux_mx_file file;
    bool ok = mux_mx_read(&file, text, options, error) && translate_file(logic, &file, selection);
    mux_mx_free(&file);
    return ok;
}

bool mux_parse_mx(mux_logic *logic, mux_str text, const mux_parse_options *options,
                  mux_selection *selection, mux_error *error) {
    return mux_enter_parser(parse_mx, logic, text, options, selection, error);
}
