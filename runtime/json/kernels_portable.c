#include "runtime/simd/portable.h"

#include "runtime/json/skim_generic.h"
#include "runtime/json/tokens_generic.h"

const mux_json_kernels mux_json_portable = {tokenise, skim_items};
