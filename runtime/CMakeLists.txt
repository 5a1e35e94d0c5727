# The ABI, containers, errors and flags: all that the compiler shares with the runtime.
pkg_check_modules(PCRE REQUIRED IMPORTED_TARGET GLOBAL libpcre2-8)
mux_sources(sources abi support)
add_library(mux_support STATIC ${sources})
target_link_libraries(mux_support PUBLIC m PkgConfig::PCRE Threads::Threads)
mux_warn(mux_support)

pkg_check_modules(XML REQUIRED IMPORTED_TARGET GLOBAL libxml-2.0>=2.9.14)
if(XML_VERSION VERSION_GREATER_EQUAL 2.16)
    message(WARNING "mux is made for libxml2 2.9.14 to 2.15, and this is ${XML_VERSION}: run the tests")
endif()
pkg_check_modules(ICU REQUIRED IMPORTED_TARGET GLOBAL icu-uc)
pkg_check_modules(ARCHIVES REQUIRED IMPORTED_TARGET GLOBAL zlib libzstd liblzma)
find_package(BZip2 REQUIRED)
pkg_check_modules(ISAL libisal)

mux_sources(sources .)
list(FILTER sources EXCLUDE REGEX "/runtime/(\\./)?(abi|support)/")
add_library(mux_runtime STATIC ${sources})
target_link_libraries(mux_runtime PUBLIC mux_support Threads::Threads
                      PRIVATE PkgConfig::XML PkgConfig::PCRE PkgConfig::ICU
                      PkgConfig::ARCHIVES BZip2::BZip2 ${CMAKE_DL_LIBS})
if(ISAL_FOUND)
    set_source_files_properties(bytes/gzip.c PROPERTIES COMPILE_DEFINITIONS MUX_HAS_ISAL
                                INCLUDE_DIRECTORIES "${ISAL_INCLUDE_DIRS}")
endif()
mux_warn(mux_runtime)
