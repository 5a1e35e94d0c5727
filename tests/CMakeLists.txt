pkg_check_modules(CRITERION REQUIRED IMPORTED_TARGET criterion)
add_compile_options(-O1 -Wall)
add_compile_definitions(MUX_SOURCE_DIR="${PROJECT_SOURCE_DIR}" MUX_BUILD_DIR="${PROJECT_BINARY_DIR}")
set(environment MUX_DATA=${MUX_DATA} MUX_BUILD=${PROJECT_BINARY_DIR} MUX_SANITIZE=${MUX_SANITIZE})
set(MUX_PYTHON ${PROJECT_SOURCE_DIR}/build/venv/bin/python3) # from tests/make-venv
set(reports ${CMAKE_CURRENT_BINARY_DIR}/reports)
file(MAKE_DIRECTORY ${reports})

mux_sources(sources support)
add_library(mux_test_support STATIC ${sources})
target_link_libraries(mux_test_support PUBLIC mux_codegen PkgConfig::CRITERION PkgConfig::XML
                      PkgConfig::ARCHIVES ${CMAKE_DL_LIBS})

# Each folder with a *_test.c is a Criterion suite.
file(GLOB suites CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */*_test.c)
list(TRANSFORM suites REPLACE "/.*" "")
list(REMOVE_DUPLICATES suites)
foreach(suite ${suites})
    mux_sources(sources ${suite})
    add_executable(test_${suite} ${sources})
    target_link_libraries(test_${suite} PRIVATE mux_test_support)
    set_target_properties(test_${suite} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
    add_test(NAME ${suite} COMMAND test_${suite} --xml=${reports}/${suite}.xml)
    set_tests_properties(${suite} PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 300)
endforeach()

# The commands and the Python package are tested from outside, with pytest. The tests in python/slow
# are left to .ci/run.
file(GLOB scripts CONFIGURE_DEPENDS commands/test_*.py python/test_*.py)
foreach(script ${scripts})
    string(REGEX REPLACE ".*/([a-z]+)/test_([^/]+)\\.py$" "\\1.\\2" name ${script})
    add_test(NAME ${name} COMMAND ${MUX_PYTHON} -B -m pytest -q -rs -p no:cacheprovider
             --junitxml=${reports}/${name}.xml ${script})
    set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 600)
endforeach()

# The example hosts are compiled here for warnings and clang-tidy; the docs' test runs them.
set(hosts ${PROJECT_SOURCE_DIR}/docs/examples/hosts)
add_custom_command(OUTPUT ready.h DEPENDS muxc VERBATIM
                   COMMAND muxc --emit header --name ready -o ready.h ${hosts}/ready.mx)
mux_sources(sources ${hosts})
add_library(mux_example_hosts OBJECT ${sources} ready.h)
target_include_directories(mux_example_hosts PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
mux_warn(mux_example_hosts)

add_subdirectory(bench)
add_subdirectory(differential)
add_subdirectory(fuzz)
add_subdirectory(threads)
