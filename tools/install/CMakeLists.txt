# What is shipped beside the commands. The build folder gets the layout of an installation, and
# nothing in either names its own place, so both can be used where they are or moved.
include(CMakePackageConfigHelpers)

foreach(name mux.h arrow.h describe.h)
    set(header ${PROJECT_SOURCE_DIR}/runtime/include/mux/${name})
    configure_file(${header} ${PROJECT_BINARY_DIR}/include/mux/${name} COPYONLY)
    file(STRINGS ${header} declarations REGEX "^MUX_API ")
    list(TRANSFORM declarations REPLACE "^[^(]*(mux_[a-z0-9_]+)\\(.*" "\\1")
    list(APPEND mux_functions ${declarations})
endforeach()
set(muxrt_functions ${mux_functions})
list(FILTER muxrt_functions EXCLUDE REGEX "^mux_compile")

# NAME.a has all of the parts; NAME.so has only what the headers' functions need from them.
function(mux_library name description links)
    list(TRANSFORM ARGN REPLACE ".+" "$<TARGET_OBJECTS:\\0>" OUTPUT_VARIABLE objects)
    add_library(${name}_static STATIC ${objects})
    add_dependencies(${name}_static ${ARGN})
    add_library(${name} SHARED $<TARGET_OBJECTS:mux_support>)
    list(TRANSFORM ${name}_functions PREPEND LINKER:--require-defined= OUTPUT_VARIABLE roots)
    target_link_options(${name} PRIVATE ${roots} LINKER:--gc-sections LINKER:--no-undefined
                        LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
    target_link_libraries(${name} PRIVATE ${ARGN})
    set_target_properties(${name} ${name}_static PROPERTIES OUTPUT_NAME ${name} LINKER_LANGUAGE C)
    set_target_properties(${name} PROPERTIES VERSION ${PROJECT_VERSION}
                          SOVERSION ${PROJECT_VERSION_MAJOR})
    install(TARGETS ${name} ${name}_static DESTINATION lib)

    list(JOIN links " " links)
    configure_file(library.pc.in ${PROJECT_BINARY_DIR}/lib/pkgconfig/${name}.pc @ONLY)
endfunction()

if(MUX_SANITIZE)
    set(sanitize -fsanitize=${MUX_SANITIZE})
endif()
set(mux_links ${MUX_LLVM_LINKS} -lbdd ${MUX_RUNTIME_LINKS})
mux_library(mux "Compile and run tree queries" "${MUX_LLVM_LINKS};-lbdd;${MUX_RUNTIME_STATIC_LINKS}"
            mux_codegen mux_frontend mux_ir mux_runtime mux_support)
mux_library(muxrt "Run tree queries that were compiled ahead of time" "${MUX_RUNTIME_STATIC_LINKS}"
            mux_runtime mux_support)
add_dependencies(muxc muxrt_static)

set(package ${PROJECT_BINARY_DIR}/lib/cmake/mux)
configure_file(mux-config.cmake.in ${package}/mux-config.cmake @ONLY)
write_basic_package_version_file(${package}/mux-config-version.cmake COMPATIBILITY SameMajorVersion)

find_program(HELP2MAN help2man)
if(NOT HELP2MAN)
    message(WARNING "help2man is missing, so the commands will have no man pages")
endif()
set(man ${PROJECT_BINARY_DIR}/share/man)
configure_file(${PROJECT_SOURCE_DIR}/docs/man/libmux.3 ${man}/man3/libmux.3 COPYONLY)
file(MAKE_DIRECTORY ${man}/man1)
foreach(command ${MUX_COMMANDS})
    install(TARGETS ${command} DESTINATION bin)
    configure_file(completion.bash ${PROJECT_BINARY_DIR}/share/bash-completion/completions/${command}
                   COPYONLY)
    if(HELP2MAN AND NOT CMAKE_CROSSCOMPILING)
        set(extra ${PROJECT_SOURCE_DIR}/docs/man/${command}.h2m)
        add_custom_command(OUTPUT ${man}/man1/${command}.1 DEPENDS ${command} ${extra} VERBATIM
            COMMAND ${HELP2MAN} --no-info --locale=C.UTF-8 "--source=mux ${PROJECT_VERSION}"
                    --include=${extra} --output=${man}/man1/${command}.1 $<TARGET_FILE:${command}>)
        list(APPEND pages ${man}/man1/${command}.1)
    endif()
endforeach()
add_custom_target(mux_product ALL DEPENDS ${pages})
add_dependencies(mux_product ${MUX_COMMANDS} mux mux_static muxrt muxrt_static)

install(DIRECTORY ${PROJECT_BINARY_DIR}/include ${PROJECT_BINARY_DIR}/share DESTINATION .)
install(DIRECTORY ${PROJECT_BINARY_DIR}/lib/cmake ${PROJECT_BINARY_DIR}/lib/pkgconfig DESTINATION lib)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs DESTINATION share/doc/mux PATTERN man EXCLUDE)
install(FILES ${PROJECT_SOURCE_DIR}/README.md DESTINATION share/doc/mux OPTIONAL)
install(FILES ../dask/mux_dask.py DESTINATION lib/python3/dist-packages)

# LLVM is the one library that the commands may hold a copy of.
get_target_property(embedded mux_llvm_embedded INTERFACE_LINK_LIBRARIES)
if(-lLLVMCore IN_LIST embedded)
    execute_process(COMMAND ${LLVM_CONFIG} --libdir OUTPUT_VARIABLE folder
                    OUTPUT_STRIP_TRAILING_WHITESPACE)
    execute_process(COMMAND ${PROJECT_SOURCE_DIR}/tools/notices ${CMAKE_CURRENT_BINARY_DIR}/NOTICES
                            ${folder}/libLLVMCore.a RESULT_VARIABLE lacks_notice ERROR_QUIET)
    if(lacks_notice)
        message(WARNING "No Debian package has this LLVM's notice: add it if you pass mux on")
    else()
        install(FILES ${CMAKE_CURRENT_BINARY_DIR}/NOTICES DESTINATION share/doc/mux)
    endif()
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The mux project" CACHE STRING "The Debian package's Maintainer field")
set(CPACK_PACKAGE_DESCRIPTION "Compiles XPath and fixpoint queries into native filters for XML and
JSON, runs them inside other programs, and answers questions about them.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION devel)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# muxc links each filter against these. libarchive and ISA-L are loaded by dlopen, so dpkg misses them.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "gcc | c-compiler, libc6-dev, libarchive-dev, libbz2-dev, \
libicu-dev, liblzma-dev, libpcre2-dev, libxml2-dev, libzstd-dev, nettle-dev, zlib1g-dev")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "g++, libisal2, pkg-config")
include(CPack)
