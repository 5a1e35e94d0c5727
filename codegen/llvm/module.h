/* A module under construction. Only calls that mean the same from LLVM 14 on are used: pointers are
 * cast before each access, which costs nothing where they have no types. */
#pragma once

#include <llvm-c/Core.h>

#include "codegen/unit.h"

typedef struct mux_module {
    LLVMContextRef context;
    LLVMModuleRef module;
    LLVMBuilderRef builder;
    LLVMTypeRef byte, half_word, word, pointer;
} mux_module;

/* Starts a function that throws nothing, and puts the builder in its first block. */
LLVMValueRef mux_llvm_function(const mux_module *m, const char *name, LLVMTypeRef type);

/* A mux_kernel_code; NULL without memory. */
LLVMValueRef mux_llvm_kernel(const mux_module *m, const mux_kernel *kernel, mux_isa isa,
                             const char *name);
