/* General value tests: XPath's operators and functions over μXPath's tokens. */
#pragma once

#include "frontend/mx/lexer.h"

/* The expression inside value(...). Its terms live in the lexer's arena. */
bool mux_read_value_expression(mux_lexer *lexer, mux_value_test *test);

/* The binary operator that the next token spells, or MUX_TERM_OP_COUNT. */
mux_term_op mux_infix_operator(const mux_lexer *lexer);
