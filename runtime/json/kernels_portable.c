#include "runtime/simd/portable.h"

#include "runtime/json/nodes_generic.h"
#include "runtime/json/skim_generic.h"
#include "runtime/json/tokens_generic.h"

const mux_json_kernels mux_json_portable = {tokenise, make_nodes, skim_items};
