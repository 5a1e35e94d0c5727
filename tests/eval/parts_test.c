/* The portable instructions, the verifiers, and the candidates of value tests. */
#include <criterion/criterion.h>

#include "codegen/jit.h"
#include "codegen/unit.h"
#include "frontend/frontend.h"
#include "ir/logic/rewrite.h"
#include "ir/loop/candidates.h"
#include "runtime/eval/run.h"
#include "tests/eval/backends.h"
#include "tests/support/random.h"

static uint64_t random_word(rng *random) {
    uint64_t word = 0;
    uint32_t percent = RNG_PICK(random, ((uint32_t[]){0, 3, 30, 50, 70, 97, 100}));
    for (unsigned bit = 0; bit < 64; bit++)
        word |= (uint64_t)rng_chance(random, percent) << bit;
    return word;
}

Test(portable, instructions_agree_with_a_loop_over_bits) {
    mux_frame frame = mux_frame_of(&(mux_levels){0});
    rng random = {7};
    size_t wrong = 0;
    for (int round = 0; round < 20000; round++) {
        uint64_t bits = random_word(&random), mask = random_word(&random), packed = 0, spread = 0;
        uint8_t codes[64], code = (uint8_t)rng_below(&random, 256);
        for (unsigned bit = 0, next = 0; bit < 64; bit++) {
            codes[bit] = mask >> bit & 1 ? code : (uint8_t)(code + 1 + rng_below(&random, 255));
            if (mask >> bit & 1) {
                packed |= (bits >> bit & 1) << next;
                spread |= (bits >> next++ & 1) << bit;
            }
        }
        wrong += frame.extract(bits, mask) != packed || frame.deposit(bits, mask) != spread ||
                 frame.match(codes, code) != mask;
    }
    cr_expect_eq(wrong, 0);
}

static mux_selection parse(mux_logic *logic, const char *text) {
    mux_selection selection;
    cr_assert(mux_parse_mx(logic, mux_str_of(text), &(mux_parse_options){0}, &selection, NULL));
    return selection;
}

static void expect_fault(const mux_program *program, const char *words) {
    mux_error error;
    cr_assert_not(mux_program_verify(program, &error));
    cr_expect(strstr(error.message, words), "%s", error.message);
}

Test(verifier, finds_damage) {
    mux_logic *logic = mux_logic_new();
    mux_selection selection = parse(logic, "a & <parent>b");
    mux_program program;
    cr_assert(mux_lower(&selection, &program, NULL));

    mux_step *steps = (mux_step *)program.plan.steps, first = steps[0];
    steps[0] = steps[1];
    steps[1] = first;
    expect_fault(&program, "reads a wire that holds nothing");
    steps[1] = steps[0];
    steps[0] = first;

    program.plan.step_count--;
    expect_fault(&program, "unreleased");
    program.plan.step_count++;

    mux_field_path path = {&(mux_field_step){.output = 1}, 1};
    program.plan.outline.fields = &(mux_field){.paths = &path, .path_count = 1};
    program.plan.outline.field_count = 1;
    expect_fault(&program, "a field's output");

    mux_kernel *kernel = &program.kernels.items[0];
    ((mux_instruction *)kernel->code)[kernel->length - 1].operands[0] = (uint32_t)kernel->length;
    expect_fault(&program, "not there yet");
    mux_program_free(&program);
    mux_logic_free(logic);
}

Test(evaluator, is_refused_if_newer_or_cut_short) {
    mux_logic *logic = mux_logic_new();
    mux_selection selection = parse(logic, "a & <child>(. = 'x')");
    mux_unit unit;
    cr_assert(mux_unit_build(&selection, &unit, NULL));
    mux_evaluator evaluator = {MUX_ABI_VERSION + 1, .plan_bytes = (uint32_t)unit.plan.bytes.size,
                               .words = unit.plan.words.items, .bytes = unit.plan.bytes.data};
    mux_error error;
    cr_assert_null(mux_query_load(&evaluator, &error));
    cr_expect(error.code == MUX_ERROR_VERSION && strstr(error.message, "ABI version 3"));

    evaluator.abi_version = MUX_ABI_VERSION;
    for (; evaluator.plan_words < unit.plan.words.count; evaluator.plan_words++)
        cr_assert(!mux_query_load(&evaluator, &error) && strstr(error.message, "damaged"));
    mux_unit_free(&unit);
    mux_logic_free(logic);
}

/* Of the query's last value test. */
static void expect_candidates(const char *text, const char *expected) {
    mux_logic *logic = mux_logic_new();
    mux_selection selection = parse(logic, text);
    mux_formula candidates[2];
    cr_assert(mux_fix_view(logic, MUX_VIEW_BASE, &selection.selected, 1, NULL));
    cr_assert(mux_find_candidates(logic, &selection.selected, 1, candidates, NULL));
    selection.selected = candidates[logic->values.count - 1];
    mux_query *query = mux_jit(&selection, NULL);
    mux_doc *doc = parse_document("<r><a p=''><b/><c/></a><a><b><b/></b></a><c><b/></c></r>");
    char *found = selected_indexes(query, doc);
    cr_expect_str_eq(found, expected, "%s: %s", text, found);
    free(found);
    mux_doc_free(doc);
    mux_query_free(query);
    mux_logic_free(logic);
}

Test(candidates, are_what_structure_and_earlier_tests_leave) {
    expect_candidates("@q & a & <child>c", "1");
    expect_candidates("a & <child>(b & @q)", "2 5");
    expect_candidates("a & <descendant>(b & @q)", "2 5 6");
    expect_candidates("c & <parent>(a & @q)", "1");
    expect_candidates("a & @p & <child>(b & @q)", "2");
    expect_candidates("a & (@p | @q)", "4");
}
