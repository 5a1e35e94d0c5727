find_program(LLVM_CONFIG llvm-config REQUIRED DOC "Picks the LLVM to build with, from 14 on")
foreach(part includedir libdir libs)
    execute_process(COMMAND ${LLVM_CONFIG} --link-shared --${part} OUTPUT_VARIABLE llvm_${part}
                    OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
endforeach()

add_library(mux_llvm INTERFACE)
target_link_libraries(mux_llvm INTERFACE -L${llvm_libdir} ${llvm_libs})

# Loading the shared library is half of a short run, so a program with the property MUX_EMBEDS_LLVM
# takes the parts that it needs from LLVM's archives, where there are any.
option(MUX_EMBED_LLVM "Link LLVM into muxq and muxcheck, for a quick start" ON)
execute_process(COMMAND ${LLVM_CONFIG} --link-static --libs --system-libs orcjit native
                OUTPUT_VARIABLE archives RESULT_VARIABLE lacks_archives ERROR_QUIET)
separate_arguments(archives UNIX_COMMAND "${archives}")
add_library(mux_llvm_embedded INTERFACE)
if(MUX_EMBED_LLVM AND NOT lacks_archives AND NOT MUX_SANITIZE)
    target_link_libraries(mux_llvm_embedded INTERFACE -L${llvm_libdir} ${archives} stdc++
                          -no-pie -Wl,--gc-sections)
else()
    target_link_libraries(mux_llvm_embedded INTERFACE mux_llvm)
endif()

mux_sources(sources .)
add_library(mux_codegen STATIC ${sources})
target_include_directories(mux_codegen SYSTEM PRIVATE ${llvm_includedir})
target_link_libraries(mux_codegen PUBLIC mux_frontend mux_runtime INTERFACE
    $<IF:$<BOOL:$<TARGET_PROPERTY:MUX_EMBEDS_LLVM>>,mux_llvm_embedded,mux_llvm>)
mux_warn(mux_codegen)

# What a filter or a host links after our archives. ICU, under libxml2, is written in C++.
set(dynamic ${XML_LDFLAGS} ${PCRE_LDFLAGS} ${ICU_LDFLAGS} ${ARCHIVES_LDFLAGS} -lbz2 -ldl -lm
    -pthread)
set(static ${MUX_LIBARCHIVE_STATIC_LINKS}
    ${XML_STATIC_LDFLAGS} ${PCRE_STATIC_LDFLAGS} ${ICU_STATIC_LDFLAGS}
    ${ARCHIVES_STATIC_LDFLAGS} -lbz2 -lstdc++ -ldl -lm -pthread)
set(MUX_LLVM_LINKS -L${llvm_libdir} ${llvm_libs} PARENT_SCOPE)
set(MUX_RUNTIME_LINKS ${dynamic} PARENT_SCOPE)
set(MUX_RUNTIME_STATIC_LINKS ${static} PARENT_SCOPE)

list(PREPEND static -static -s)
if(MUX_SANITIZE)
    list(APPEND dynamic -fsanitize=${MUX_SANITIZE})
endif()
list(JOIN dynamic " " dynamic)
list(JOIN static " " static)
set_source_files_properties(link.c PROPERTIES COMPILE_DEFINITIONS
    "MUX_LIB_FROM_BIN=\"../lib\";MUX_LINK_FLAGS=\"${dynamic}\";MUX_STATIC_LINK_FLAGS=\"${static}\"")
