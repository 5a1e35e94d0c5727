/* Reads a .2wata file. Each state becomes a variable, and each class of the weakness partition a
 * least or a greatest fixpoint. */
#include "ir/print/wata.h"
#include "frontend/entry.h"
#include "frontend/wata/transition.h"

/* STATE "=" transition */
static bool read_definition(mux_automaton_reader *reader, uint32_t class_number,
                            mux_fixpoint fixpoint) {
    const mux_lex_token *head = mux_lex_peek(&reader->lexer, 0);
    size_t first_use = reader->uses.count;
    uint32_t number;
    mux_formula transition;
    if (!mux_read_state(reader, &number))
        return false;
    if (reader->states.items[number].defined)
        return MUX_LEX_FAIL(&reader->lexer, head->span,
                            "$%.*s already has a transition; join the two with '|'",
                            MUX_STR_ARG(head->text));
    if (!mux_lex_expect(&reader->lexer, MUX_LEX_EQUAL) ||
        !mux_read_transition(reader, &transition) ||
        !mux_logic_check(reader->logic, reader->lexer.error))
        return false;

    mux_named_state *state = &reader->states.items[number];
    *state = (mux_named_state){state->first_seen, state->variable, .defined = true,
                               class_number,      first_use,       reader->uses.count};
    mux_logic *logic = reader->logic;
    logic->variables.items[mux_node_of(logic, state->variable).index].fixpoint = fixpoint;
    mux_define(logic, state->variable, transition);
    return true;
}

/* class = ( "rejecting" | "accepting" ) "{" definition { "," definition } [ "," ] "}" */
static bool read_class(mux_automaton_reader *reader, uint32_t class_number) {
    static const char *const words[] = {[MUX_LEAST] = "rejecting", [MUX_GREATEST] = "accepting"};
    mux_lexer *lexer = &reader->lexer;
    size_t fixpoint;
    if (!mux_lex_choice(lexer, "class", words, MUX_COUNT_OF(words), &fixpoint) ||
        !mux_lex_expect(lexer, MUX_LEX_OPEN_BRACE))
        return false;
    do {
        if (!read_definition(reader, class_number, (mux_fixpoint)fixpoint))
            return false;
    } while (mux_lex_accept(lexer, MUX_LEX_COMMA) && !mux_lex_sees(lexer, 0, MUX_LEX_CLOSE_BRACE));
    return mux_lex_accept(lexer, MUX_LEX_CLOSE_BRACE) || mux_lex_expected(lexer, "',' or '}'");
}

/* file = heading "initial" STATE { class } */
static bool read_file(mux_automaton_reader *reader, mux_selection *selection) {
    mux_lexer *lexer = &reader->lexer;
    mux_logic *logic = reader->logic;
    uint32_t initial;
    if (!mux_lex_accept_word(lexer, "initial"))
        return mux_lex_expected(lexer, "'initial'");
    if (!mux_read_state(reader, &initial))
        return false;
    for (uint32_t class_number = 0; !mux_lex_sees(lexer, 0, MUX_LEX_END); class_number++)
        if (!read_class(reader, class_number))
            return false;
    if (!mux_check_defined(reader, "has no transition") || !mux_check_weakness(reader))
        return false;

    mux_formula seen = mux_is_kind(logic, reader->outline.view);
    *selection = mux_select(logic, mux_and(logic, seen, reader->states.items[initial].variable),
                            reader->outline.view);
    return mux_logic_check(logic, lexer->error) && mux_automaton_finish(reader, selection);
}

static bool parse_wata(mux_logic *logic, mux_str text, const mux_parse_options *options,
                       mux_selection *selection, mux_error *error) {
    mux_automaton_reader reader = {.logic = logic};
    bool ok = mux_automaton_start(&reader, text, "2wata", MUX_WATA_VERSION, options, error) &&
              read_file(&reader, selection);
    mux_automaton_free(&reader);
    return ok;
}

bool mux_parse_wata(mux_logic *logic, mux_str text, const mux_parse_options *options,
                    mux_selection *selection, mux_error *error) {
    return mux_enter_parser(parse_wata, logic, text, options, selection, error);
}
