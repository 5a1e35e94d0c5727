/* Builds the module around the kernels, and has LLVM turn it into text or an object. */
#include "codegen/llvm/module.h"

#include <llvm-c/Analysis.h>
#include <llvm-c/Target.h>
#include <llvm-c/TargetMachine.h>
#include <pthread.h>
#include <stdio.h>

#include "codegen/llvm/llvm.h"
#include "runtime/abi/evaluator.h"

LLVMValueRef mux_llvm_function(const mux_module *m, const char *name, LLVMTypeRef type) {
    LLVMValueRef function = LLVMAddFunction(m->module, name, type);
    unsigned nounwind = LLVMGetEnumAttributeKindForName("nounwind", strlen("nounwind"));
    LLVMAddAttributeAtIndex(function, (LLVMAttributeIndex)LLVMAttributeFunctionIndex,
                            LLVMCreateEnumAttribute(m->context, nounwind, 0));
    LLVMPositionBuilderAtEnd(m->builder,
                             LLVMAppendBasicBlockInContext(m->context, function, "entry"));
    return function;
}

/* Internal names have a dot, so that none can be the evaluator's. */
static LLVMValueRef add_constant(const mux_module *m, const char *name, LLVMValueRef value) {
    LLVMValueRef global = LLVMAddGlobal(m->module, LLVMTypeOf(value), name);
    LLVMSetInitializer(global, value);
    LLVMSetGlobalConstant(global, true);
    LLVMSetAlignment(global, sizeof(uint64_t));
    if (strchr(name, '.'))
        LLVMSetLinkage(global, LLVMInternalLinkage);
    return LLVMConstBitCast(global, m->pointer);
}

static LLVMValueRef half_word(const mux_module *m, size_t value) {
    return LLVMConstInt(m->half_word, value, false);
}

static LLVMValueRef add_variant(const mux_module *m, const mux_unit *unit, mux_isa isa,
                                LLVMValueRef *room) {
    if (!(unit->variants >> isa & 1))
        return LLVMConstNull(m->pointer);
    char name[64];
    for (size_t k = 0; k < unit->program.kernels.count; k++) {
        snprintf(name, sizeof name, "kernel%zu.%s", k, mux_isa_name(isa));
        LLVMValueRef kernel = mux_llvm_kernel(m, &unit->program.kernels.items[k], isa, name);
        if (!kernel)
            return NULL;
        room[k] = LLVMConstBitCast(kernel, m->pointer);
    }
    snprintf(name, sizeof name, "kernels.%s", mux_isa_name(isa));
    return add_constant(m, name,
                        LLVMConstArray(m->pointer, room, (unsigned)unit->program.kernels.count));
}

/* A struct mux_evaluator; NULL without memory. */
static LLVMValueRef add_evaluator(const mux_module *m, const mux_unit *unit) {
    const mux_encoded_plan *plan = &unit->plan;
    LLVMValueRef *room = calloc(plan->words.count + unit->program.kernels.count, sizeof *room);
    if (!room)
        return NULL;
    for (size_t i = 0; i < plan->words.count; i++)
        room[i] = half_word(m, plan->words.items[i]);
    LLVMValueRef words = LLVMConstArray(m->half_word, room, (unsigned)plan->words.count);
    LLVMValueRef bytes =
        LLVMConstStringInContext(m->context, plan->bytes.data, (unsigned)plan->bytes.size, false);
    LLVMValueRef members[6 + MUX_ISA_COUNT] = {
        half_word(m, MUX_ABI_VERSION),        half_word(m, unit->program.kernels.count),
        half_word(m, plan->words.count),      half_word(m, plan->bytes.size),
        add_constant(m, "plan.words", words), add_constant(m, "plan.bytes", bytes)};
    bool ok = true;
    for (mux_isa isa = 0; ok && isa < MUX_ISA_COUNT; isa++)
        ok = (members[6 + isa] = add_variant(m, unit, isa, room)) != NULL;
    free(room);
    return ok ? add_constant(
                    m, unit->name,
                    LLVMConstStructInContext(m->context, members, MUX_COUNT_OF(members), false))
              : NULL;
}

static void add_main(const mux_module *m, LLVMValueRef evaluator) {
    LLVMTypeRef parameters[] = {m->half_word, m->pointer, m->pointer};
    LLVMTypeRef type = LLVMFunctionType(m->half_word, parameters, 3, false);
    LLVMValueRef filter_main = LLVMAddFunction(m->module, "mux_filter_main", type);
    LLVMValueRef main =
        mux_llvm_function(m, "main", LLVMFunctionType(m->half_word, parameters, 2, false));
    LLVMValueRef arguments[] = {LLVMGetParam(main, 0), LLVMGetParam(main, 1), evaluator};
    LLVMBuildRet(m->builder, LLVMBuildCall2(m->builder, type, filter_main, arguments, 3, ""));
}

static bool fail_in_llvm(mux_error *error, char *message) {
    mux_fail(error, MUX_ERROR_INTERNAL, "LLVM: %s", message ? message : "failed");
    LLVMDisposeMessage(message);
    return false;
}

static void register_target(void) {
    LLVMInitializeNativeTarget();
    LLVMInitializeNativeAsmPrinter();
}

/* For the architecture's oldest CPU: each kernel asks for the features of its variant. */
static LLVMTargetMachineRef make_machine(LLVMModuleRef module, mux_error *error) {
    /* LLVM's registry of targets is global, and not safe to fill from two threads. */
    static pthread_once_t registered = PTHREAD_ONCE_INIT;
    pthread_once(&registered, register_target);

    char *triple = LLVMGetDefaultTargetTriple(), *message = NULL;
    LLVMTargetRef target;
    LLVMTargetMachineRef machine = NULL;
    if (!LLVMGetTargetFromTriple(triple, &target, &message))
        machine = LLVMCreateTargetMachine(target, triple, "", "", LLVMCodeGenLevelLess,
                                          LLVMRelocPIC, LLVMCodeModelSmall);
    if (machine) {
        LLVMTargetDataRef layout = LLVMCreateTargetDataLayout(machine);
        LLVMSetModuleDataLayout(module, layout);
        LLVMDisposeTargetData(layout);
        LLVMSetTarget(module, triple);
    } else {
        fail_in_llvm(error, message);
    }
    LLVMDisposeMessage(triple);
    return machine;
}

static bool write_module(LLVMModuleRef module, LLVMTargetMachineRef machine, bool as_text,
                         mux_buffer *out, mux_error *error) {
    char *message = NULL;
    if (LLVMVerifyModule(module, LLVMReturnStatusAction, &message))
        return fail_in_llvm(error, message);
    LLVMDisposeMessage(message);
    if (as_text) {
        char *text = LLVMPrintModuleToString(module);
        if (!text)
            return mux_fail_memory(error);
        mux_buffer_puts(out, text);
        LLVMDisposeMessage(text);
    } else {
        LLVMMemoryBufferRef object;
        if (LLVMTargetMachineEmitToMemoryBuffer(machine, module, LLVMObjectFile, &message, &object))
            return fail_in_llvm(error, message);
        mux_buffer_append(out, LLVMGetBufferStart(object), LLVMGetBufferSize(object));
        LLVMDisposeMemoryBuffer(object);
    }
    return !out->failed || mux_fail_memory(error);
}

bool mux_llvm_emit(const mux_unit *unit, mux_llvm_output output, mux_buffer *out,
                   mux_error *error) {
    LLVMContextRef context = LLVMContextCreate();
    LLVMContextSetDiscardValueNames(context, output != MUX_LLVM_TEXT);
    mux_module m = {context,
                    LLVMModuleCreateWithNameInContext(unit->name, context),
                    LLVMCreateBuilderInContext(context),
                    LLVMInt8TypeInContext(context),
                    LLVMInt32TypeInContext(context),
                    LLVMInt64TypeInContext(context),
                    LLVMPointerType(LLVMInt8TypeInContext(context), 0)};
    LLVMTargetMachineRef machine = make_machine(m.module, error);
    LLVMValueRef evaluator = machine ? add_evaluator(&m, unit) : NULL;
    if (evaluator && output == MUX_LLVM_FILTER_OBJECT)
        add_main(&m, evaluator);
    bool ok = machine && (evaluator || mux_fail_memory(error)) &&
              write_module(m.module, machine, output == MUX_LLVM_TEXT, out, error);
    if (machine)
        LLVMDisposeTargetMachine(machine);
    LLVMDisposeBuilder(m.builder);
    LLVMDisposeModule(m.module);
    LLVMContextDispose(context);
    return ok;
}
