find_program(LLVM_CONFIG llvm-config REQUIRED DOC "Picks the LLVM to build with, from 14 on")
foreach(part includedir libdir libs)
    execute_process(COMMAND ${LLVM_CONFIG} --link-shared --${part} OUTPUT_VARIABLE llvm_${part}
                    OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
endforeach()

mux_sources(sources .)
add_library(mux_codegen STATIC ${sources})
target_include_directories(mux_codegen SYSTEM PRIVATE ${llvm_includedir})
target_link_libraries(mux_codegen PUBLIC mux_frontend mux_runtime PRIVATE -L${llvm_libdir} ${llvm_libs})
mux_warn(mux_codegen)

# What a filter or a host links after our archives. ICU, under libxml2, is written in C++.
set(dynamic ${XML_LDFLAGS} ${PCRE_LDFLAGS} ${ICU_LDFLAGS} ${ARCHIVES_LDFLAGS} -lbz2 -lm -pthread)
set(static ${XML_STATIC_LDFLAGS} ${PCRE_STATIC_LDFLAGS} ${ICU_STATIC_LDFLAGS}
    ${ARCHIVES_STATIC_LDFLAGS} -lbz2 -lstdc++ -lm -pthread)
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
