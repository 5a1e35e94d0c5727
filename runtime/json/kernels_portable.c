#include "runtime/simd/portable.h"

#include "runtime/json/kernels_generic.h"

const mux_json_kernels mux_json_portable = {index_tokens, skim_items};
