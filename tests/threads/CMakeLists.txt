# A plain program, since Criterion cannot start under ThreadSanitizer.
add_executable(test_threads threads.c)
target_link_libraries(test_threads PRIVATE mux_test_support)
set_target_properties(test_threads PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
add_test(NAME threads COMMAND test_threads)
set_tests_properties(threads PROPERTIES TIMEOUT 600)
