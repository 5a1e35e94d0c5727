#include "frontend/entry.h"

#include "frontend/lexical.h"
#include "runtime/support/stack.h"

typedef struct parse_call {
    mux_parser *parse;
    mux_logic *logic;
    mux_str text;
    const mux_parse_options *options;
    mux_selection *selection;
    mux_error *error;
    bool parsed;
} parse_call;

static void run(void *address) {
    parse_call *call = address;
    call->parsed =
        call->parse(call->logic, call->text, call->options, call->selection, call->error);
}

bool mux_enter_parser_for(mux_str nested, mux_parser *parse, mux_logic *logic, mux_str text,
                          const mux_parse_options *options, mux_selection *selection,
                          mux_error *error) {
    parse_call call = {parse, logic, text, options, selection, error, false};
    logic->advises_flags = mux_advises_flags(options);
    mux_call_with_stack(nested, run, &call);
    return call.parsed;
}
