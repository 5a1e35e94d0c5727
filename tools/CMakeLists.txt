# common/ is what the commands share; each other folder of C is one command.
mux_sources(sources common)
add_library(mux_tools STATIC ${sources})
target_link_libraries(mux_tools PUBLIC mux_codegen)
mux_warn(mux_tools)

set(MUX_COMMANDS muxc muxq muxcheck)
foreach(tool ${MUX_COMMANDS})
    mux_sources(sources ${tool})
    add_executable(${tool} ${sources})
    target_link_libraries(${tool} PRIVATE mux_tools)
    mux_warn(${tool})
endforeach()
target_link_libraries(muxc PRIVATE ${CMAKE_DL_LIBS})
set_target_properties(muxq muxcheck PROPERTIES MUX_EMBEDS_LLVM ON)

add_subdirectory(install)
add_subdirectory(python)
