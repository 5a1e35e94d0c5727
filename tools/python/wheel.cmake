# What a wheel holds beside the package's Python files.
option(MUX_SELF_CONTAINED "Prepare the wheel to hold the libraries that it uses" OFF)

add_custom_target(mux_wheel)
add_dependencies(mux_wheel mux_python ${MUX_COMMANDS})
install(TARGETS mux_python DESTINATION muxpath COMPONENT wheel)
install(TARGETS ${MUX_COMMANDS} DESTINATION muxpath/bin COMPONENT wheel)
install(FILES ../dask/mux_dask.py DESTINATION . COMPONENT wheel)
if(NOT MUX_SELF_CONTAINED)
    install(TARGETS muxrt_static DESTINATION muxpath/lib COMPONENT wheel)
    return()
endif()

# auditwheel copies the shared libraries that a program is linked to, but not those that the runtime
# loads by dlopen. So libarchive is linked as well, and ISA-L is put on the programs' RPATH.
pkg_check_modules(LIBARCHIVE REQUIRED libarchive)
find_library(MUX_ISAL libisal.so.2 REQUIRED)
file(REAL_PATH ${MUX_ISAL} isal)
install(FILES ${isal} DESTINATION muxpath/lib RENAME libisal.so.2 COMPONENT wheel)
foreach(target mux_python ${MUX_COMMANDS})
    target_link_options(${target} PRIVATE
                        LINKER:--push-state,--no-as-needed,${LIBARCHIVE_LINK_LIBRARIES},--pop-state)
endforeach()
set_target_properties(mux_python PROPERTIES INSTALL_RPATH $ORIGIN/lib)
set_target_properties(${MUX_COMMANDS} PROPERTIES INSTALL_RPATH $ORIGIN/../lib)

# The libraries that muxc links into a filter are merged into its runtime, so that it needs only a C
# compiler.
set(flags ${MUX_RUNTIME_STATIC_LINKS})
list(FILTER flags INCLUDE REGEX "^-l")
list(REMOVE_ITEM flags -lc -ldl -lm -lpthread -lrt)
list(REMOVE_DUPLICATES flags)
set(script "create libmuxrt.a\naddlib ../../lib/libmuxrt.a\n")
set(archives)
foreach(flag ${flags})
    string(REGEX REPLACE "^-l(.*)" "lib\\1.a" name ${flag})
    find_library(MUX_ARCHIVE_${name} ${name} HINTS ${CMAKE_CXX_IMPLICIT_LINK_DIRECTORIES} REQUIRED)
    list(APPEND archives ${MUX_ARCHIVE_${name}})
    string(APPEND script "addlib ${MUX_ARCHIVE_${name}}\n")
endforeach()
file(CONFIGURE OUTPUT merge.ar CONTENT "${script}save\nend\n")
set(links ${MUX_RUNTIME_STATIC_LINKS})
list(FILTER links INCLUDE REGEX "^-Wl,")
string(JOIN " " links ${links} -ldl -lm -pthread)
set_property(SOURCE ${PROJECT_SOURCE_DIR}/codegen/link.c TARGET_DIRECTORY mux_codegen
    PROPERTY COMPILE_DEFINITIONS MUX_LIB_FROM_BIN="../lib" "MUX_LINK_FLAGS=\"${links}\""
                                 "MUX_STATIC_LINK_FLAGS=\"-static -s ${links}\"")

add_custom_target(mux_wheel_libraries VERBATIM
    COMMAND sh -c "\"$0\" -M <merge.ar" ${CMAKE_AR}
    COMMAND ${PROJECT_SOURCE_DIR}/tools/notices NOTICES ${archives} ${MUX_ISAL} --loaded-by
            $<TARGET_FILE:mux_python> $<TARGET_FILE:muxc> $<TARGET_FILE:muxcheck>)
add_dependencies(mux_wheel_libraries muxrt_static mux_python ${MUX_COMMANDS})
add_dependencies(mux_wheel mux_wheel_libraries)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/libmuxrt.a DESTINATION muxpath/lib COMPONENT wheel)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/NOTICES DESTINATION ${SKBUILD_METADATA_DIR}/licenses
        COMPONENT wheel)
