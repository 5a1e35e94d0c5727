# common/ is what the commands share; each other folder of C is one command.
mux_sources(sources common)
if(sources)
    add_library(mux_tools STATIC ${sources})
    target_link_libraries(mux_tools PUBLIC mux_codegen)
    mux_warn(mux_tools)
endif()

foreach(tool muxc muxq muxcheck)
    mux_sources(sources ${tool})
    if(sources)
        add_executable(${tool} ${sources})
        target_link_libraries(${tool} PRIVATE mux_tools)
        mux_warn(${tool})
        list(APPEND MUX_COMMANDS ${tool})
    endif()
endforeach()

add_subdirectory(install)
