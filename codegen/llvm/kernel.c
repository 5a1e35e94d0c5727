/* Prints a kernel as an LLVM function. What does not change from word to word is loaded before the
 * loop, and the IR has no redundancy, so no optimisation pass needs to run. */
#include "codegen/llvm/module.h"
#include "runtime/abi/evaluator.h"

typedef struct port {
    LLVMValueRef data, code;
    LLVMValueRef at_word, at_round,
        changed; /* the changed words: a phi in each loop, and the latest */
} port;

typedef struct printer {
    const mux_module *m;
    LLVMBuilderRef b;
    const mux_kernel *kernel;
    mux_isa isa;
    LLVMValueRef function;
    LLVMValueRef from_frame[MUX_OPCODE_COUNT];
    LLVMValueRef word, word_bit, repeat;
    LLVMValueRef *values;
    port *ports;
} printer;

static LLVMValueRef number(const printer *p, uint64_t value) {
    return LLVMConstInt(p->m->word, value, false);
}

static LLVMValueRef element(const printer *p, LLVMTypeRef type, LLVMValueRef base,
                            LLVMValueRef index) {
    LLVMValueRef typed = LLVMBuildBitCast(p->b, base, LLVMPointerType(type, 0), "");
    return LLVMBuildGEP2(p->b, type, typed, &index, 1, "");
}

static LLVMValueRef load(const printer *p, LLVMTypeRef type, LLVMValueRef base,
                         LLVMValueRef index) {
    return LLVMBuildLoad2(p->b, type, element(p, type, base, index), "");
}

static LLVMValueRef member(const printer *p, LLVMTypeRef type, unsigned parameter, size_t offset) {
    LLVMValueRef base = LLVMGetParam(p->function, parameter);
    LLVMValueRef bytes = element(p, p->m->byte, base, number(p, offset));
    return LLVMBuildBitCast(p->b, bytes, LLVMPointerType(type, 0), "");
}

static LLVMValueRef operand_value(const printer *p, size_t index) {
    return member(p, p->m->word, 1, index * sizeof(mux_operand) + offsetof(mux_operand, value));
}

/* Calls the intrinsic `name`, or if that is NULL, the function pointer `callee`. */
static LLVMValueRef call(const printer *p, const char *name, LLVMValueRef callee,
                         LLVMValueRef *arguments, unsigned count) {
    LLVMTypeRef types[3];
    for (unsigned i = 0; i < count; i++)
        types[i] = LLVMTypeOf(arguments[i]);
    LLVMTypeRef type = LLVMFunctionType(p->m->word, types, count, false);
    if (name) {
        callee = LLVMGetNamedFunction(p->m->module, name);
        callee = callee ? callee : LLVMAddFunction(p->m->module, name, type);
    }
    callee = LLVMBuildBitCast(p->b, callee, LLVMPointerType(type, 0), "");
    return LLVMBuildCall2(p->b, type, callee, arguments, count, "");
}

static LLVMValueRef match(const printer *p, const port *name) {
    LLVMValueRef first = LLVMBuildShl(p->b, p->word, number(p, 6), "");
    LLVMValueRef codes = element(p, p->m->byte, name->data, first);
    if (p->isa == MUX_ISA_PORTABLE)
        return call(p, NULL, p->from_frame[MUX_DO_MATCH], (LLVMValueRef[]){codes, name->code}, 2);
    LLVMValueRef lanes = load(p, LLVMTypeOf(name->code), codes, number(p, 0));
    LLVMSetAlignment(lanes, 1);
    return LLVMBuildBitCast(p->b, LLVMBuildICmp(p->b, LLVMIntEQ, lanes, name->code, ""), p->m->word,
                            "");
}

static LLVMValueRef move_bits(const printer *p, mux_opcode op, LLVMValueRef *arguments) {
    const char *name = op == MUX_DO_EXTRACT ? "llvm.x86.bmi.pext.64" : "llvm.x86.bmi.pdep.64";
    return call(p, p->isa == MUX_ISA_PORTABLE ? NULL : name, p->from_frame[op], arguments, 2);
}

static LLVMValueRef is_not_zero(const printer *p, LLVMValueRef value) {
    return LLVMBuildICmp(p->b, LLVMIntNE, value, number(p, 0), "");
}

static LLVMValueRef print_instruction(printer *p, const mux_instruction *instruction) {
    static const LLVMOpcode binary[MUX_OPCODE_COUNT] = {
        [MUX_DO_AND] = LLVMAnd, [MUX_DO_OR] = LLVMOr,        [MUX_DO_XOR] = LLVMXor,
        [MUX_DO_ADD] = LLVMAdd, [MUX_DO_SHIFT_UP] = LLVMShl, [MUX_DO_SHIFT_DOWN] = LLVMLShr};
    mux_opcode op = instruction->op;
    LLVMValueRef in[3] = {0};
    for (unsigned i = 0; i < mux_opcodes[op].operands; i++)
        in[i] = p->values[instruction->operands[i]];
    port *at = &p->ports[mux_uses_port(op) ? instruction->immediate : 0];
    switch (op) {
    case MUX_DO_CONSTANT:
        return number(p, instruction->immediate);
    case MUX_DO_WORD:
        return p->word;
    case MUX_DO_INNER:
    case MUX_DO_FIRST:
    case MUX_DO_LAST:
        return load(p, p->m->word, p->from_frame[op], p->word);
    case MUX_DO_GROUP:
    case MUX_DO_CHILD_GROUP:
    case MUX_DO_CHILD_WORD:
        return LLVMBuildZExt(p->b, load(p, p->m->half_word, p->from_frame[op], p->word), p->m->word,
                             "");
    case MUX_DO_MATCH:
        return match(p, at);
    case MUX_DO_LOAD:
        return load(p, p->m->word, at->data, in[0]);
    case MUX_DO_NOT:
        return LLVMBuildNot(p->b, in[0], "");
    case MUX_DO_FUNNEL:
        return call(p, "llvm.fshr.i64", NULL, (LLVMValueRef[]){in[1], in[0], in[2]}, 3);
    case MUX_DO_EXTRACT:
    case MUX_DO_DEPOSIT:
        return move_bits(p, op, in);
    case MUX_DO_AT_MOST:
        return LLVMBuildSExt(p->b, LLVMBuildICmp(p->b, LLVMIntULE, in[0], in[1], ""), p->m->word,
                             "");
    case MUX_DO_STORE:
        return LLVMBuildStore(p->b, in[1], element(p, p->m->word, at->data, in[0]));
    case MUX_DO_CHANGED: {
        LLVMValueRef bit =
            LLVMBuildSelect(p->b, is_not_zero(p, in[0]), p->word_bit, number(p, 0), "");
        return at->changed = LLVMBuildOr(p->b, at->changed, bit, "changed");
    }
    case MUX_DO_REPEAT:
        return p->repeat = is_not_zero(p, in[0]);
    default:
        return LLVMBuildBinOp(p->b, binary[op], in[0], in[1], "");
    }
}

static LLVMValueRef in_every_lane(const printer *p, LLVMValueRef code) {
    LLVMValueRef empty = LLVMGetUndef(LLVMVectorType(p->m->byte, 64));
    LLVMValueRef byte = LLVMBuildTrunc(p->b, code, p->m->byte, "");
    LLVMValueRef one = LLVMBuildInsertElement(p->b, empty, byte, number(p, 0), "");
    LLVMValueRef lanes = LLVMConstNull(LLVMVectorType(p->m->half_word, 64));
    return LLVMBuildShuffleVector(p->b, one, empty, lanes, "code");
}

/* SIZE_MAX if the instruction needs nothing of the frame. Only the portable variant calls out. */
static size_t frame_offset(mux_opcode op, mux_isa isa) {
    static const size_t offsets[MUX_OPCODE_COUNT] = {
        [MUX_DO_INNER] = offsetof(mux_frame, inner),
        [MUX_DO_FIRST] = offsetof(mux_frame, first),
        [MUX_DO_LAST] = offsetof(mux_frame, last),
        [MUX_DO_GROUP] = offsetof(mux_frame, group),
        [MUX_DO_CHILD_GROUP] = offsetof(mux_frame, child_group),
        [MUX_DO_CHILD_WORD] = offsetof(mux_frame, child_word),
        [MUX_DO_MATCH] = offsetof(mux_frame, match),
        [MUX_DO_EXTRACT] = offsetof(mux_frame, extract),
        [MUX_DO_DEPOSIT] = offsetof(mux_frame, deposit)};
    bool is_array = op >= MUX_DO_INNER && op <= MUX_DO_CHILD_WORD;
    bool is_call = op == MUX_DO_MATCH || op == MUX_DO_EXTRACT || op == MUX_DO_DEPOSIT;
    return is_array || (is_call && isa == MUX_ISA_PORTABLE) ? offsets[op] : SIZE_MAX;
}

static void load_invariants(printer *p) {
    LLVMTypeRef pointer = p->m->pointer;
    for (size_t i = 0; i < p->kernel->port_count; i++)
        p->ports[i].data =
            LLVMBuildLoad2(p->b, pointer, member(p, pointer, 1, i * sizeof(mux_operand)), "port");
    for (size_t at = 0; at < p->kernel->length; at++) {
        const mux_instruction *instruction = &p->kernel->code[at];
        mux_opcode op = instruction->op;
        size_t offset = frame_offset(op, p->isa);
        if (offset != SIZE_MAX && !p->from_frame[op])
            p->from_frame[op] =
                LLVMBuildLoad2(p->b, pointer, member(p, pointer, 0, offset), mux_opcodes[op].name);
        if (op == MUX_DO_MATCH) {
            LLVMValueRef code =
                LLVMBuildLoad2(p->b, p->m->word, operand_value(p, instruction->immediate), "");
            p->ports[instruction->immediate].code = p->isa ? in_every_lane(p, code) : code;
        }
    }
}

static void add_incoming(LLVMValueRef phi, LLVMValueRef value, LLVMBasicBlockRef from) {
    LLVMAddIncoming(phi, &value, &from, 1);
}

/* Sets the current word, and gives the words that are left after it. */
static LLVMValueRef take_word(printer *p, LLVMValueRef base, LLVMValueRef todo) {
    LLVMValueRef never_zero = LLVMConstAllOnes(LLVMInt1TypeInContext(p->m->context));
    LLVMValueRef at = call(p, p->kernel->upward ? "llvm.ctlz.i64" : "llvm.cttz.i64", NULL,
                           (LLVMValueRef[]){todo, never_zero}, 2);
    LLVMValueRef rest;
    if (p->kernel->upward) {
        p->word_bit = LLVMBuildLShr(p->b, number(p, UINT64_C(1) << 63), at, "");
        rest = LLVMBuildXor(p->b, todo, p->word_bit, "rest");
        at = LLVMBuildXor(p->b, at, number(p, 63), "");
    } else {
        rest = LLVMBuildAnd(p->b, todo, LLVMBuildSub(p->b, todo, number(p, 1), ""), "rest");
        p->word_bit = LLVMBuildXor(p->b, todo, rest, "");
    }
    p->word = LLVMBuildAdd(p->b, base, at, "word");
    return rest;
}

/* Ends the current block with a branch to a new one, or to `back` if `back_if` is given and
 * holds. */
static LLVMBasicBlockRef start_block(const printer *p, const char *name, LLVMValueRef back_if,
                                     LLVMBasicBlockRef back) {
    LLVMBasicBlockRef block = LLVMAppendBasicBlockInContext(p->m->context, p->function, name);
    if (back_if)
        LLVMBuildCondBr(p->b, back_if, back, block);
    else
        LLVMBuildBr(p->b, block);
    LLVMPositionBuilderAtEnd(p->b, block);
    return block;
}

static void print_loop(printer *p) {
    port *outputs = p->ports, *end = outputs + p->kernel->output_count;
    LLVMBasicBlockRef entry = LLVMGetInsertBlock(p->b);
    load_invariants(p);
    LLVMValueRef base = LLVMBuildShl(p->b, LLVMGetParam(p->function, 2), number(p, 6), "base");

    LLVMBasicBlockRef each_word = start_block(p, "each_word", NULL, NULL);
    LLVMValueRef todo = LLVMBuildPhi(p->b, p->m->word, "todo");
    for (port *output = outputs; output < end; output++)
        output->at_word = LLVMBuildPhi(p->b, p->m->word, "");
    LLVMValueRef rest = take_word(p, base, todo);

    LLVMBasicBlockRef each_round = start_block(p, "each_round", NULL, NULL);
    for (port *output = outputs; output < end; output++)
        output->changed = output->at_round = LLVMBuildPhi(p->b, p->m->word, "");
    for (size_t at = 0; at < p->kernel->length; at++)
        p->values[at] = print_instruction(p, &p->kernel->code[at]);

    LLVMBasicBlockRef next_word = start_block(p, "next_word", p->repeat, each_round);
    start_block(p, "done", is_not_zero(p, rest), each_word);
    add_incoming(todo, LLVMGetParam(p->function, 3), entry);
    add_incoming(todo, rest, next_word);
    for (port *output = outputs; output < end; output++) {
        add_incoming(output->at_word, number(p, 0), entry);
        add_incoming(output->at_word, output->changed, next_word);
        add_incoming(output->at_round, output->at_word, each_word);
        if (p->repeat)
            add_incoming(output->at_round, output->changed, each_round);
        LLVMBuildStore(p->b, output->changed, operand_value(p, (size_t)(output - outputs)));
    }
    LLVMBuildRetVoid(p->b);
}

static void set_features(const printer *p) {
    static const char *const features[MUX_ISA_COUNT] = {
        [MUX_ISA_AVX2] = "+avx2,+bmi,+bmi2,+lzcnt,+popcnt",
        [MUX_ISA_AVX512] =
            "+avx2,+bmi,+bmi2,+lzcnt,+popcnt,+avx512f,+avx512bw,+avx512dq,+avx512vl"};
    if (!features[p->isa])
        return;
    LLVMAddTargetDependentFunctionAttr(p->function, "target-features", features[p->isa]);
    LLVMAddTargetDependentFunctionAttr(p->function, "min-legal-vector-width", "512");
}

LLVMValueRef mux_llvm_kernel(const mux_module *m, const mux_kernel *kernel, mux_isa isa,
                             const char *name) {
    printer p = {m,
                 m->builder,
                 kernel,
                 isa,
                 .values = calloc(kernel->length, sizeof *p.values),
                 .ports = calloc(kernel->port_count, sizeof *p.ports)};
    if (p.values && p.ports) {
        LLVMTypeRef parameters[] = {m->pointer, m->pointer, m->word, m->word};
        p.function = mux_llvm_function(
            m, name, LLVMFunctionType(LLVMVoidTypeInContext(m->context), parameters, 4, false));
        LLVMSetLinkage(p.function, LLVMInternalLinkage);
        set_features(&p);
        print_loop(&p);
    }
    free(p.values);
    free(p.ports);
    return p.function;
}
