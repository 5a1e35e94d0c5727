/* The query parser named by MUX_FUZZED_PARSER. What it accepts must print as μXPath that reads
 * back, or else lower to a sound plan; what it refuses must have a message and a place within the
 * text. */
#include "frontend/frontend.h"
#include "ir/logic/cost.h"
#include "ir/loop/program.h"
#include "ir/print/mx.h"
#include "tests/fuzz/fuzzer.h"

static void lower(const mux_selection *selection) {
    mux_program program = {0};
    mux_cost cost;
    mux_error error = {0};
    require(mux_find_cost(selection, &cost, &error) && mux_lower(selection, &program, &error),
            error.message);
    mux_program_free(&program);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const mux_binding binding = {mux_str_of("p"), mux_str_of("urn:p")};
    mux_parse_options options = {&binding, 1, .strict_namespaces = size % 4 == 0,
                                 .is_xpath2 = size % 3 == 0, .allows_values = true};
    mux_logic *logic = mux_logic_new();
    mux_selection selection;
    mux_buffer printed = {0};
    mux_error error = {0};
    if (!MUX_FUZZED_PARSER(logic, (mux_str){(const char *)data, size}, &options, &selection,
                           &error))
        require(error.code && error.code != MUX_ERROR_INTERNAL && *error.message &&
                    error.offset + error.length <= size,
                error.message);
    else if (!mux_require_regular(&selection, "", NULL))
        lower(&selection);
    else if (mux_print_mx(&printed, &selection, &error))
        require(mux_parse_mx(logic, mux_buffer_str(&printed), NULL, &selection, &error) ||
                    error.code == MUX_ERROR_LIMIT,
                error.message);
    mux_buffer_free(&printed);
    mux_logic_free(logic);
    return 0;
}
