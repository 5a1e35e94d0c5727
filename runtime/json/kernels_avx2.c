#include "runtime/json/kernels.h"

#if defined(__x86_64__)
#include "runtime/simd/avx2.h"

#include "runtime/json/kernels_generic.h"

const mux_json_kernels mux_json_avx2 = {index_tokens, skim_items};
#endif
