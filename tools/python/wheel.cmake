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

# auditwheel brings in the shared libraries. Those that muxc links into a filter are merged into its
# runtime here, so that it needs only a C compiler.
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
set_property(SOURCE ${PROJECT_SOURCE_DIR}/codegen/link.c TARGET_DIRECTORY mux_codegen
    PROPERTY COMPILE_DEFINITIONS MUX_LIB_FROM_BIN="../lib" "MUX_LINK_FLAGS=\"-lm -pthread\""
                                 "MUX_STATIC_LINK_FLAGS=\"-static -s -lm -pthread\"")

add_custom_target(mux_wheel_libraries VERBATIM
    COMMAND sh -c "\"$0\" -M <merge.ar" ${CMAKE_AR}
    COMMAND ${PROJECT_SOURCE_DIR}/tools/notices NOTICES ${archives} --loaded-by
            $<TARGET_FILE:mux_python> $<TARGET_FILE:muxc> $<TARGET_FILE:muxcheck>)
add_dependencies(mux_wheel_libraries muxrt_static mux_python ${MUX_COMMANDS})
add_dependencies(mux_wheel mux_wheel_libraries)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/libmuxrt.a DESTINATION muxpath/lib COMPONENT wheel)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/NOTICES DESTINATION ${SKBUILD_METADATA_DIR}/licenses
        COMPONENT wheel)
