/* Prints a unit as C. Text from the query goes only into the escaped string of the plan. */
#include <inttypes.h>

#include "codegen/c/c.h"
#include "runtime/abi/evaluator.h"

enum {
    LINE_WIDTH = 92
};

/* In these, $a, $b and $c stand for the operands, and $p for the port's number. */
static const char *const templates[MUX_OPCODE_COUNT] = {
    [MUX_DO_WORD] = "word",
    [MUX_DO_INNER] = "tree.inner[word]",
    [MUX_DO_FIRST] = "tree.first[word]",
    [MUX_DO_LAST] = "tree.last[word]",
    [MUX_DO_GROUP] = "tree.group[word]",
    [MUX_DO_CHILD_GROUP] = "tree.child_group[word]",
    [MUX_DO_CHILD_WORD] = "tree.child_word[word]",
    [MUX_DO_MATCH] = "mux_match(port$p + 64 * word, code$p)",
    [MUX_DO_LOAD] = "port$p[(int64_t)$a]",
    [MUX_DO_NOT] = "~$a",
    [MUX_DO_AND] = "$a & $b",
    [MUX_DO_OR] = "$a | $b",
    [MUX_DO_XOR] = "$a ^ $b",
    [MUX_DO_ADD] = "$a + $b",
    [MUX_DO_SHIFT_UP] = "$a << $b",
    [MUX_DO_SHIFT_DOWN] = "$a >> $b",
    [MUX_DO_FUNNEL] = "mux_funnel($a, $b, $c)",
    [MUX_DO_EXTRACT] = "mux_extract($a, $b)",
    [MUX_DO_DEPOSIT] = "mux_deposit($a, $b)",
    [MUX_DO_AT_MOST] = "0 - (uint64_t)($a <= $b)",
    [MUX_DO_STORE] = "port$p[$a] = $b",
    [MUX_DO_CHANGED] = "changed$p |= (uint64_t)($a != 0) << bit",
    [MUX_DO_REPEAT] = "again = $a != 0"};

static void print_instruction(mux_buffer *out, const mux_instruction *instruction, size_t at) {
    mux_buffer_puts(out, "            ");
    if (mux_opcodes[instruction->op].has_result)
        mux_buffer_printf(out, "const uint64_t v%zu = ", at);
    if (instruction->op == MUX_DO_CONSTANT)
        mux_buffer_printf(out, instruction->immediate < 64 ? "%" PRIu64 : "UINT64_C(0x%" PRIx64 ")",
                          instruction->immediate);
    for (const char *text = templates[instruction->op]; text && *text; text++) {
        if (*text != '$')
            mux_buffer_put(out, *text);
        else if (*++text == 'p')
            mux_buffer_printf(out, "%" PRIu64, instruction->immediate);
        else
            mux_buffer_printf(out, "v%" PRIu32, instruction->operands[*text - 'a']);
    }
    mux_buffer_puts(out, ";\n");
}

static bool is_name_port(const mux_kernel *kernel, uint32_t port) {
    for (size_t at = 0; at < kernel->length; at++)
        if (kernel->code[at].op == MUX_DO_MATCH && kernel->code[at].immediate == port)
            return true;
    return false;
}

static void print_ports(mux_buffer *out, const mux_kernel *kernel) {
    for (unsigned port = 0; port < kernel->port_count; port++) {
        bool is_name = is_name_port(kernel, port), is_output = port < kernel->output_count;
        const char *type = is_name ? "const uint8_t" : is_output ? "uint64_t" : "const uint64_t";
        mux_buffer_printf(out, "    %s *port%u = operands[%u].data;\n", type, port, port);
        if (is_name)
            mux_buffer_printf(out, "    const uint64_t code%u = operands[%u].value;\n", port, port);
        if (is_output)
            mux_buffer_printf(out, "    uint64_t changed%u = 0;\n", port);
    }
}

static void print_kernel(mux_buffer *out, const char *name, size_t number,
                         const mux_kernel *kernel) {
    mux_buffer_printf(out,
                      "\nMUX_INLINE void %s_kernel%zu(\n"
                      "    const struct mux_frame tree, struct mux_operand *operands, "
                      "uint64_t block, uint64_t todo, int isa) {\n"
                      "    (void)tree;\n    (void)isa;\n",
                      name, number);
    print_ports(out, kernel);
    mux_buffer_printf(out,
                      "    do {\n"
                      "        const int bit = %s(todo);\n"
                      "        const uint64_t word = 64 * block + (uint64_t)bit;\n"
                      "        int again = 0;\n"
                      "        todo %s;\n"
                      "        do {\n",
                      kernel->upward ? "mux_highest" : "mux_lowest",
                      kernel->upward ? "^= UINT64_C(1) << bit" : "&= todo - 1");
    for (size_t at = 0; at < kernel->length; at++)
        print_instruction(out, &kernel->code[at], at);
    mux_buffer_puts(out, "        } while (again);\n    } while (todo);\n");
    for (unsigned port = 0; port < kernel->output_count; port++)
        mux_buffer_printf(out, "    operands[%u].value = changed%u;\n", port, port);
    mux_buffer_puts(out, "}\n");
}

static void print_variant(mux_buffer *out, const mux_unit *unit, mux_isa isa) {
    static const char *const targets[MUX_ISA_COUNT] = {"MUX_PORTABLE", "MUX_AVX2", "MUX_AVX512"};
    const char *name = unit->name, *variant = mux_isa_name(isa);
    mux_buffer_puts(out, isa == MUX_ISA_PORTABLE ? "\n" : "\n#if MUX_X86\n");
    for (size_t k = 0; k < unit->program.kernels.count; k++)
        mux_buffer_printf(out, "MUX_VARIANT(%s, %s_kernel%zu, %s)\n", targets[isa], name, k,
                          variant);
    mux_buffer_printf(out, "static mux_kernel_code *const %s_%s[] = {\n", name, variant);
    for (size_t k = 0; k < unit->program.kernels.count; k++)
        mux_buffer_printf(out, "    %s_kernel%zu_%s,\n", name, k, variant);
    mux_buffer_puts(out, "    0\n};\n");
    mux_buffer_puts(out, isa == MUX_ISA_PORTABLE ? "" : "#endif\n");
}

static void print_words(mux_buffer *out, const char *name, const mux_encoded_plan *plan) {
    mux_buffer_printf(out, "\nstatic const uint32_t %s_words[] = {", name);
    size_t heading = 0, line = 0;
    for (size_t at = 0; at < plan->words.count; at++) {
        bool is_headed = heading < plan->headings.count && plan->headings.items[heading].word == at;
        if (is_headed || out->size - line > LINE_WIDTH) {
            line = out->size;
            mux_buffer_puts(out, "\n   ");
        }
        if (is_headed)
            mux_buffer_printf(out, " /* %s */", plan->headings.items[heading++].title);
        mux_buffer_printf(out, " %" PRIu32 ",", plan->words.items[at]);
    }
    mux_buffer_puts(out, "\n};\n");
}

/* Escapes have three octal digits, so a digit may follow. `?` is escaped because of trigraphs. */
static void print_bytes(mux_buffer *out, const char *name, mux_str bytes) {
    mux_buffer_printf(out, "\nstatic const char %s_bytes[] =\n    \"", name);
    for (size_t at = 0, line = out->size; at < bytes.size; at++) {
        unsigned char byte = (unsigned char)bytes.data[at];
        if (out->size - line > LINE_WIDTH) {
            mux_buffer_puts(out, "\"\n    \"");
            line = out->size;
        }
        bool is_plain = byte >= ' ' && byte <= '~' && !strchr("\"\\?", byte);
        mux_buffer_printf(out, is_plain ? "%c" : "\\%03o", byte);
    }
    mux_buffer_puts(out, "\";\n");
}

static void print_evaluator(mux_buffer *out, const mux_unit *unit) {
    const char *name = unit->name;
    mux_buffer_printf(out,
                      "\nextern const struct mux_evaluator %s;\n"
                      "const struct mux_evaluator %s = {\n"
                      "    %d, %zu, %zu, %zu, %s_words, %s_bytes,\n    {\n",
                      name, name, MUX_ABI_VERSION, unit->program.kernels.count,
                      unit->plan.words.count, unit->plan.bytes.size, name, name);
    for (mux_isa isa = 0; isa < MUX_ISA_COUNT; isa++) {
        mux_buffer_puts(out, isa == MUX_ISA_AVX2 ? "#if MUX_X86\n" : "");
        if (unit->variants >> isa & 1)
            mux_buffer_printf(out, "        %s_%s,\n", name, mux_isa_name(isa));
        else
            mux_buffer_puts(out, "        0,\n");
    }
    mux_buffer_puts(out, "#endif\n    }\n};\n");
}

void mux_print_c(const mux_unit *unit, mux_buffer *out) {
    mux_buffer_printf(out,
                      "/* An evaluator from muxc " MUX_VERSION_TEXT ". Link it with libmuxrt, and "
                      "pass &%s\n * to mux_query_load(). A kernel computes states of the query's "
                      "automaton, 64 nodes a word;\n * the plan below the kernels tells the "
                      "runtime where to run each one. */\n",
                      unit->name);
    mux_print_c_prelude(out);
    for (size_t k = 0; k < unit->program.kernels.count; k++)
        print_kernel(out, unit->name, k, &unit->program.kernels.items[k]);
    for (mux_isa isa = 0; isa < MUX_ISA_COUNT; isa++)
        if (unit->variants >> isa & 1)
            print_variant(out, unit, isa);
    print_words(out, unit->name, &unit->plan);
    print_bytes(out, unit->name, mux_buffer_str(&unit->plan.bytes));
    print_evaluator(out, unit);
}

void mux_print_header(const mux_unit *unit, mux_buffer *out) {
    mux_buffer_printf(out,
                      "/* An evaluator from muxc. Pass its address to mux_query_load(). */\n"
                      "#ifndef MUX_EVALUATOR_%s\n#define MUX_EVALUATOR_%s\n\n"
                      "#ifdef __cplusplus\nextern \"C\" {\n#endif\n\n"
                      "extern const struct mux_evaluator %s;\n\n"
                      "#ifdef __cplusplus\n}\n#endif\n\n#endif\n",
                      unit->name, unit->name, unit->name);
}
