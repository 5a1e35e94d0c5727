#include "runtime/json/kernels.h"

#if defined(__x86_64__)
#include "runtime/simd/vbmi2.h"

#include "runtime/json/nodes_generic.h"
#include "runtime/json/skim_generic.h"
#include "runtime/json/tokens_generic.h"

const mux_json_kernels mux_json_avx512 = {tokenise, make_nodes, skim_items};
#endif
