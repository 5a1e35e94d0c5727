find_library(BUDDY bdd REQUIRED)

mux_sources(sources .)
add_library(mux_ir STATIC ${sources})
target_link_libraries(mux_ir PUBLIC mux_support PRIVATE ${BUDDY} m)
mux_warn(mux_ir)
