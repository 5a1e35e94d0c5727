mux_sources(sources .)
add_library(mux_frontend STATIC ${sources})
target_link_libraries(mux_frontend PUBLIC mux_ir PRIVATE mux_runtime PkgConfig::XML)
mux_warn(mux_frontend)
