pkg_check_modules(PUGIXML IMPORTED_TARGET pugixml)
if(NOT PUGIXML_FOUND)
    message(STATUS "Without pugixml, the benchmark is not built")
    return()
endif()

add_compile_options(-O2)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)

add_executable(bench_loaded loaded.cpp)
target_link_libraries(bench_loaded PRIVATE mux_codegen PkgConfig::PUGIXML PkgConfig::XML
                      ${CMAKE_DL_LIBS})

add_executable(bench_pugixml pugixml_count.cpp)
target_link_libraries(bench_pugixml PRIVATE PkgConfig::PUGIXML)

add_executable(bench_messages messages.cpp)
target_link_libraries(bench_messages PRIVATE mux_codegen PkgConfig::PUGIXML)

add_custom_target(bench)
add_dependencies(bench bench_loaded bench_messages bench_pugixml muxc muxq muxcheck)

# On-Demand is compiled into its caller, for one instruction set. The package's own flags would give
# it a second thread.
pkg_check_modules(SIMDJSON simdjson)
if(SIMDJSON_FOUND)
    add_executable(bench_simdjson simdjson_peer.cpp)
    target_compile_options(bench_simdjson PRIVATE -O3 -march=native -DNDEBUG)
    target_link_libraries(bench_simdjson PRIVATE ${SIMDJSON_LINK_LIBRARIES})
    add_dependencies(bench bench_simdjson)
endif()
