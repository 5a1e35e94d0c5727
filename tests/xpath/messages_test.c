/* Warnings, and what an error may recommend to a host of the library. */
#include <criterion/criterion.h>
#include <stdio.h>

#include "frontend/frontend.h"

/* The error, or else the warning; MUX_OK if there is neither. */
static mux_error message_of(mux_parser *parse, const char *text, bool advises_flags) {
    mux_logic *logic = mux_logic_new();
    mux_error message = {0};
    mux_parse_options options = {
        .strict_namespaces = true, .advises_flags = advises_flags, .warning = &message};
    mux_selection selection = mux_select(logic, MUX_TRUE, MUX_VIEW_BASE);
    if (parse)
        parse(logic, mux_str_of(text), &options, &selection, &message);
    else
        mux_parse_field(mux_str_of(text), &options, &selection, &message);
    mux_logic_free(logic);
    return message;
}

Test(messages, only_commands_hear_of_flags) {
    static const struct {
        mux_parser *parse; /* NULL for a field */
        const char *text;
    } cases[] = {
        {mux_parse_xpath, "//p:a"}, {mux_parse_xpath, "//{urn:p}a"},
        {mux_parse_mx, "a/b"},      {mux_parse_mx, "xpath('(//a)[20]')"},
        {NULL, "t=position()"},
    };
    for (size_t i = 0; i < MUX_COUNT_OF(cases); i++) {
        mux_error command = message_of(cases[i].parse, cases[i].text, true);
        mux_error library = message_of(cases[i].parse, cases[i].text, false);
        cr_expect(strstr(command.message, " -"), "%s: %s", cases[i].text, command.message);
        cr_expect(library.code == command.code && library.offset == command.offset &&
                      !strstr(library.message, " -"),
                  "%s: %s", cases[i].text, library.message);
    }
}

Test(messages, an_integer_beyond_a_double_gets_a_warning) {
    static const struct {
        const char *test;
        bool warns;
    } cases[] = {
        {"@n = 1700000000000000001", true},
        {"@n < 1700000000000000001", true},
        {"@n = -9007199254740993", true},
        {"@n = 1700000000000000000", true},
        {"@n != -1700000000000000000", true},
        {"@n < 1700000000000000000", false},
        {"@n = 9007199254740992", false},
        {"@n = 00000000000000000001", false},
        {"@n = 0.1", false},
        {"@n = '1700000000000000001'", false},
    };
    for (size_t i = 0; i < MUX_COUNT_OF(cases); i++) {
        char xpath[64], inside[80];
        snprintf(xpath, sizeof xpath, "//a[%s]", cases[i].test);
        snprintf(inside, sizeof inside, "xpath(\"%s\")", xpath);
        const mux_error found[] = {message_of(mux_parse_xpath, xpath, false),
                                   message_of(mux_parse_mx, cases[i].test, false),
                                   message_of(mux_parse_mx, inside, false)};
        for (size_t k = 0; k < MUX_COUNT_OF(found); k++)
            cr_expect(cases[i].warns ? strstr(found[k].message, "doubles") != NULL : !found[k].code,
                      "%s, way %zu: %s", cases[i].test, k, found[k].message);
    }
}
