#include "tests/automata/formats.h"

#include <criterion/criterion.h>

#include "ir/print/mso.h"
#include "ir/print/mx.h"
#include "ir/print/wata.h"
#include "tests/support/naive.h"

mux_parser *const parsers[] = {
    [MX] = mux_parse_mx,  [WATA] = mux_parse_wata, [NSTA] = mux_parse_nsta,
    [LFP] = mux_parse_mx, [MSO] = mux_parse_mso,   [XPATH] = mux_parse_xpath};

static bool print(mux_buffer *out, const mux_selection *selection, format to, uint32_t most_states,
                  mux_error *error) {
    switch (to) {
    case WATA:
        return mux_print_wata(out, selection, error);
    case NSTA:
        return mux_print_nsta(out, selection, most_states, error);
    case LFP:
        return mux_print_lfp(out, selection, most_states, error);
    case MSO:
        return mux_print_mso(out, selection, most_states, error);
    default:
        return mux_print_mx(out, selection, error);
    }
}

char *try_convert(const char *text, format from, format to, uint32_t most_states,
                  mux_error *error) {
    mux_logic *logic = mux_logic_new();
    mux_parse_options options = {.advises_flags = true, .most_states = most_states};
    mux_selection selection;
    mux_buffer out = {0};
    bool ok = parsers[from](logic, mux_str_of(text), &options, &selection, error) &&
              print(&out, &selection, to, most_states, error);
    char *result = ok ? strdup(mux_buffer_terminate(&out)) : NULL;
    mux_buffer_free(&out);
    mux_logic_free(logic);
    return result;
}

char *convert(const char *text, format from, format to) {
    mux_error error = {0};
    char *result = try_convert(text, from, to, MUX_DEFAULT_STATES, &error);
    cr_assert(result, "%s\n%d:%d: %s", text, (int)error.line, (int)error.column, error.message);
    return result;
}

char *answer_in(format language, const char *text, const char *xml) {
    char *query = convert(text, language, MX), *answer = naive_answer(query, xml);
    free(query);
    return answer;
}

size_t occurrences(const char *text, const char *part) {
    size_t count = 0;
    for (; (text = strstr(text, part)); text++)
        count++;
    return count;
}

unsigned rounds(unsigned usual) {
    const char *scale = getenv("MUX_ROUNDS");
    return scale ? usual * (unsigned)strtoul(scale, NULL, 10) : usual;
}
