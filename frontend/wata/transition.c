#include "frontend/wata/transition.h"

#include "ir/print/wata.h"
#include "runtime/support/suggest.h"

/* heading = FORMAT VERSION declarations. To the lexer, 2wata is a number and a name. */
bool mux_automaton_start(mux_automaton_reader *reader, mux_str text, const char *format,
                         uint32_t version, const mux_parse_options *options, mux_error *error) {
    mux_lexer *lexer = &reader->lexer;
    if (!mux_lexer_start(lexer, text, options, error))
        return false;
    const mux_lex_token *first = mux_lex_peek(lexer, 0);
    mux_lex_accept(lexer, MUX_LEX_NUMBER);
    mux_lex_accept(lexer, MUX_LEX_NAME);
    mux_span word = mux_lex_since(lexer, first), number = mux_lex_peek(lexer, 0)->span;
    if (!word.length || !mux_str_is((mux_str){text.data + word.offset, word.length}, format))
        return MUX_LEX_FAIL(lexer, first->span, "a .%s file begins with '%s %u'", format, format,
                            version);
    uint32_t found;
    if (!mux_lex_integer(lexer, &found))
        return false;
    if (found != version)
        return mux_fail_at(error, MUX_ERROR_VERSION, text, number.offset, number.length,
                           "this is version %u of the .%s format, and mux reads version %u", found,
                           format, version);
    return mux_read_declarations(lexer, &reader->outline);
}

bool mux_automaton_finish(const mux_automaton_reader *reader, mux_selection *selection) {
    selection->outline = reader->outline;
    if (selection->outline.view & MUX_VIEW_CONTENT)
        selection->outline.view |= MUX_VIEW_CONTENT;
    return mux_keep_bindings(selection, &reader->lexer.options, reader->lexer.error);
}

void mux_automaton_free(mux_automaton_reader *reader) {
    mux_lexer_free(&reader->lexer);
    mux_intern_free(&reader->names);
    free(reader->states.items);
    free(reader->uses.items);
}

bool mux_read_state(mux_automaton_reader *reader, uint32_t *state) {
    const mux_lex_token *token = mux_lex_peek(&reader->lexer, 0);
    *state = 0;
    if (!mux_lex_accept(&reader->lexer, MUX_LEX_VARIABLE))
        return mux_lex_expected(&reader->lexer, "a state such as $q");
    *state = mux_intern_add(&reader->names, token->text.data, token->text.size);
    if (*state < reader->states.count)
        return true;
    mux_named_state fresh = {.first_seen = token->span};
    mux_str name = mux_is_numbered_state(token->text) ? (mux_str){0} : token->text;
    if (!reader->tests_only)
        fresh.variable = mux_declare(reader->logic, name, MUX_LEAST);
    return (*state != MUX_NONE && MUX_PUSH(reader->states, fresh)) ||
           mux_fail_memory(reader->lexer.error);
}

bool mux_check_defined(mux_automaton_reader *reader, const char *lacks) {
    size_t state = 0;
    while (state < reader->states.count && reader->states.items[state].defined)
        state++;
    if (state == reader->states.count)
        return true;
    mux_suggestion suggestion = {.typed = reader->names.keys.items[state]};
    for (size_t other = 0; other < reader->states.count; other++)
        if (reader->states.items[other].defined)
            mux_suggest(&suggestion, reader->names.keys.items[other].data);
    mux_span span = reader->states.items[state].first_seen;
    if (suggestion.best)
        return MUX_LEX_FAIL(&reader->lexer, span, "$%.*s %s; did you mean $%s?",
                            MUX_STR_ARG(suggestion.typed), lacks, suggestion.best);
    return MUX_LEX_FAIL(&reader->lexer, span, "$%.*s %s", MUX_STR_ARG(suggestion.typed), lacks);
}

static bool read_unary(mux_automaton_reader *reader, mux_formula *formula);

static bool read_use(mux_automaton_reader *reader, mux_formula *formula) {
    mux_state_use use = {.span = mux_lex_peek(&reader->lexer, 0)->span, .counted = reader->counted};
    if (reader->negated)
        return MUX_LEX_FAIL(&reader->lexer, use.span,
                            "a transition cannot negate a state; give the opposite its own state");
    if (!mux_read_state(reader, &use.state))
        return false;
    *formula = reader->states.items[use.state].variable;
    return MUX_PUSH(reader->uses, use) || mux_fail_memory(reader->lexer.error);
}

/* "!" unary */
static bool read_negation(mux_automaton_reader *reader, mux_formula *formula) {
    bool negated = reader->negated;
    reader->negated = true;
    bool ok = read_unary(reader, formula);
    reader->negated = negated;
    *formula = mux_not(reader->logic, *formula);
    return ok;
}

/* ( "<" move ">" | "[" move "]" ) unary
 * move = ( "child" | "parent" | "fchild" | "right" | "left" ) [ "^-" ] */
static bool read_move(mux_automaton_reader *reader, bool every, mux_formula *formula) {
    const char *words[MUX_MOVE_COUNT];
    for (mux_move move = 0; move < MUX_MOVE_COUNT; move++)
        words[move] = mux_move_name(move);
    size_t chosen;
    if (!mux_lex_choice(&reader->lexer, "move", words, MUX_MOVE_COUNT, &chosen))
        return false;
    mux_move move = (mux_move)chosen;
    if (mux_lex_accept(&reader->lexer, MUX_LEX_CONVERSE))
        move = mux_converse(move);
    if (!mux_lex_expect(&reader->lexer, every ? MUX_LEX_CLOSE_BRACKET : MUX_LEX_GREATER) ||
        !read_unary(reader, formula))
        return false;
    mux_formula target = every ? mux_not(reader->logic, *formula) : *formula;
    mux_formula some = mux_some_in_view(reader->logic, reader->outline.view, move, target);
    *formula = every ? mux_not(reader->logic, some) : some;
    return true;
}

/* transition "," */
static bool read_counted(mux_automaton_reader *reader, mux_formula *formula) {
    bool negated = reader->negated, counted = reader->counted;
    reader->negated = false;
    reader->counted = true;
    bool ok = mux_read_transition(reader, formula) && mux_lex_expect(&reader->lexer, MUX_LEX_COMMA);
    reader->negated = negated;
    reader->counted = counted;
    *formula = mux_and(reader->logic, mux_is_kind(reader->logic, reader->outline.view), *formula);
    return ok;
}

/* "count" "(" AXIS "," counted counts ")" | "nth" "(" AXIS "," counted counted counts ")" */
static bool read_count(mux_automaton_reader *reader, bool nth, mux_formula *formula) {
    mux_formula counted, target = MUX_FALSE;
    mux_axis axis;
    mux_counts counts;
    if (!mux_read_count_axis(&reader->lexer, nth, &axis) ||
        !mux_lex_expect(&reader->lexer, MUX_LEX_COMMA) || !read_counted(reader, &counted) ||
        (nth && !read_counted(reader, &target)) || !mux_read_counts(&reader->lexer, &counts))
        return false;
    *formula = nth ? mux_nth(reader->logic, axis, counted, target, counts)
                   : mux_count(reader->logic, axis, counted, counts);
    return mux_lex_expect(&reader->lexer, MUX_LEX_CLOSE);
}

static bool read_test(mux_automaton_reader *reader, mux_formula *formula) {
    mux_atom atom;
    if (!mux_sees_atom(&reader->lexer))
        return mux_lex_expected(&reader->lexer,
                                reader->tests_only ? "a test" : "a test, a state or a move");
    if (!mux_read_atom(&reader->lexer, &atom))
        return false;
    *formula = mux_atom_formula(reader->logic, &atom);
    return true;
}

/* unary = negation | "(" transition ")" | test | STATE | move | count */
static bool read_alternatives(mux_automaton_reader *reader, mux_formula *formula) {
    mux_lexer *lexer = &reader->lexer;
    if (mux_lex_accept(lexer, MUX_LEX_NOT))
        return read_negation(reader, formula);
    if (mux_lex_accept(lexer, MUX_LEX_OPEN))
        return mux_read_transition(reader, formula) && mux_lex_expect(lexer, MUX_LEX_CLOSE);
    if (reader->tests_only)
        return read_test(reader, formula);
    if (mux_lex_sees(lexer, 0, MUX_LEX_VARIABLE))
        return read_use(reader, formula);
    if (mux_lex_accept(lexer, MUX_LEX_LESS))
        return read_move(reader, false, formula);
    if (mux_lex_accept(lexer, MUX_LEX_OPEN_BRACKET))
        return read_move(reader, true, formula);
    if (mux_lex_accept_call(lexer, "count"))
        return read_count(reader, false, formula);
    return mux_lex_accept_call(lexer, "nth") ? read_count(reader, true, formula)
                                             : read_test(reader, formula);
}

static bool read_unary(mux_automaton_reader *reader, mux_formula *formula) {
    *formula = MUX_FALSE;
    bool ok = mux_lex_enter(&reader->lexer) && read_alternatives(reader, formula);
    mux_lex_leave(&reader->lexer);
    return ok;
}

/* transition = and { "|" and }
 * and        = unary { "&" unary } */
bool mux_read_transition(mux_automaton_reader *reader, mux_formula *formula) {
    *formula = MUX_FALSE;
    do {
        mux_formula all = MUX_TRUE, next;
        do {
            if (!read_unary(reader, &next))
                return false;
            all = mux_and(reader->logic, all, next);
        } while (mux_lex_accept(&reader->lexer, MUX_LEX_AND));
        *formula = mux_or(reader->logic, *formula, all);
    } while (mux_lex_accept(&reader->lexer, MUX_LEX_OR));
    return true;
}
