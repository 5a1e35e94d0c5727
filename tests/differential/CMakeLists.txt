add_executable(differential_host host.c)
target_link_libraries(differential_host PRIVATE mux_codegen ${CMAKE_DL_LIBS})
set_target_properties(differential_host PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)

add_test(NAME differential COMMAND ${MUX_PYTHON} -B -m pytest -q -rs -p no:cacheprovider
         --junitxml=${reports}/differential.xml ${CMAKE_CURRENT_SOURCE_DIR})
set_tests_properties(differential PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 600)
