#include "runtime/json/kernels.h"

#if defined(__x86_64__)
#include "runtime/simd/avx512.h"

#define MUX_SIMD_COMPRESSES
#include "runtime/json/kernels_generic.h"

const mux_json_kernels mux_json_avx512 = {index_tokens, skim_items};
#endif
