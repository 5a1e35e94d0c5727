/* Loads the same object that muxc would write, with ORC. Each query has a JIT of its own, so
 * queries share nothing, and disposing of it unloads all of the code. */
#include "codegen/jit.h"

#include <llvm-c/Core.h>
#include <llvm-c/LLJIT.h>

#include "codegen/llvm/llvm.h"
#include "runtime/eval/loaded.h"

static bool succeeded(LLVMErrorRef outcome, mux_error *error) {
    if (!outcome)
        return true;
    char *message = LLVMGetErrorMessage(outcome);
    mux_fail(error, MUX_ERROR_INTERNAL, "LLVM's JIT: %s", message);
    LLVMDisposeErrorMessage(message);
    return false;
}

static void free_jit(void *jit) {
    succeeded(LLVMOrcDisposeLLJIT(jit), NULL);
}

/* ORC would print these errors. The lookup fails as well, with a shorter message. */
static void drop_error(void *context, LLVMErrorRef outcome) {
    (void)context;
    LLVMConsumeError(outcome);
}

static mux_query *load_object(mux_str object, const char *name, mux_error *error) {
    LLVMOrcLLJITRef jit;
    if (!succeeded(LLVMOrcCreateLLJIT(&jit, NULL), error))
        return NULL;
    LLVMOrcExecutionSessionSetErrorReporter(LLVMOrcLLJITGetExecutionSession(jit), drop_error, NULL);
    /* The JIT owns the copy from here on, even if it fails. */
    LLVMMemoryBufferRef copy =
        LLVMCreateMemoryBufferWithMemoryRangeCopy(object.data, object.size, name);
    LLVMOrcExecutorAddress address;
    mux_query *query = NULL;
    if (succeeded(LLVMOrcLLJITAddObjectFile(jit, LLVMOrcLLJITGetMainJITDylib(jit), copy), error) &&
        succeeded(LLVMOrcLLJITLookup(jit, &address, name), error))
        // NOLINTNEXTLINE(performance-no-int-to-ptr)
        query = mux_query_load((const mux_evaluator *)address, error);
    if (!query) {
        free_jit(jit);
        return NULL;
    }
    query->code = jit;
    query->free_code = free_jit;
    return query;
}

mux_query *mux_jit(const mux_selection *selection, mux_error *error) {
    mux_unit unit;
    mux_buffer object = {0};
    mux_query *query = NULL;
    if (mux_unit_build(selection, &unit, error) && mux_unit_for_this_cpu(&unit, error) &&
        mux_llvm_emit(&unit, MUX_LLVM_OBJECT, &object, error))
        query = load_object(mux_buffer_str(&object), unit.name, error);
    mux_buffer_free(&object);
    mux_unit_free(&unit);
    return query;
}
