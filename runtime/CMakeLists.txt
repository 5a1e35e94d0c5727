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

# These two are loaded when an input needs them, so only their headers are used here.
pkg_check_modules(ISAL libisal)
pkg_check_modules(LIBARCHIVE REQUIRED libarchive>=3.4)

# A static program cannot load libarchive, so it links the functions that we call. None of those
# needs libacl or liblz4, whose static libraries are seldom installed.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS container/libarchive.h)
file(READ container/libarchive.h header)
string(REGEX MATCHALL "X\\(archive_[a-z0-9_]+" functions "${header}")
list(TRANSFORM functions REPLACE "^X." -Wl,-u,)
list(REMOVE_ITEM LIBARCHIVE_STATIC_LDFLAGS -lacl -llz4)
find_library(LIBARCHIVE_STATIC_FILE libarchive.a HINTS ${LIBARCHIVE_LIBDIR})
if(LIBARCHIVE_STATIC_FILE)
    set(MUX_LIBARCHIVE_STATIC_LINKS ${functions} ${LIBARCHIVE_STATIC_LDFLAGS} PARENT_SCOPE)
endif()

mux_sources(sources .)
list(FILTER sources EXCLUDE REGEX "/runtime/(\\./)?(abi|support)/")
add_library(mux_runtime STATIC ${sources})
target_link_libraries(mux_runtime PUBLIC mux_support Threads::Threads
                      PRIVATE PkgConfig::XML PkgConfig::PCRE PkgConfig::ICU
                      PkgConfig::ARCHIVES BZip2::BZip2 ${CMAKE_DL_LIBS})
target_include_directories(mux_runtime SYSTEM PRIVATE ${LIBARCHIVE_INCLUDE_DIRS})
if(ISAL_FOUND)
    set_source_files_properties(bytes/gzip.c PROPERTIES COMPILE_DEFINITIONS MUX_HAS_ISAL
                                INCLUDE_DIRECTORIES "${ISAL_INCLUDE_DIRS}")
endif()
mux_warn(mux_runtime)
