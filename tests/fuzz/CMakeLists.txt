# An ordinary build only compiles the targets. `run` makes a build that links them with libFuzzer.
option(MUX_FUZZ "Link the fuzzers; needs Clang" OFF)

function(mux_fuzzer name)
    if(MUX_FUZZ)
        add_executable(fuzz_${name} ${ARGN})
        target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
    else()
        add_library(fuzz_${name} OBJECT ${ARGV1})
    endif()
    target_link_libraries(fuzz_${name} PRIVATE mux_frontend mux_runtime PkgConfig::XML)
endfunction()

mux_fuzzer(xml xml_fuzzer.c ../xml/compare.c)
mux_fuzzer(json json_fuzzer.c ../json/naive.c ../json/guides.c ../support/random.c)
foreach(language mx xpath)
    mux_fuzzer(${language} query_fuzzer.c)
    target_compile_definitions(fuzz_${language} PRIVATE MUX_FUZZED_PARSER=mux_parse_${language})
endforeach()
