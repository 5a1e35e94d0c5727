# The muxpath package. The build folder gets it in python/, for the tests. A wheel gets the
# component `wheel`, as pyproject.toml says.
find_package(Python3 3.11 COMPONENTS Interpreter Development.Module)
if(NOT Python3_FOUND)
    if(SKBUILD)
        message(FATAL_ERROR "muxpath needs Python 3.11 or later, with its headers")
    endif()
    message(STATUS "Without the headers of Python 3.11 or later, muxpath is not built")
    return()
endif()

set(package ${PROJECT_BINARY_DIR}/python/muxpath)
file(MAKE_DIRECTORY ${package})
file(GLOB modules CONFIGURE_DEPENDS muxpath/*.py muxpath/*.pyi muxpath/py.typed)
foreach(module ${modules})
    get_filename_component(name ${module} NAME)
    file(CREATE_LINK ${module} ${package}/${name} SYMBOLIC)
endforeach()

mux_sources(sources native)
add_library(mux_python MODULE ${sources})
target_link_libraries(mux_python PRIVATE Python3::Module mux_codegen)
target_link_options(mux_python PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(mux_python PROPERTIES PREFIX "" OUTPUT_NAME _native SUFFIX .abi3.so
                      LIBRARY_OUTPUT_DIRECTORY ${package})
mux_warn(mux_python)

if(SKBUILD)
    include(wheel.cmake)
endif()
