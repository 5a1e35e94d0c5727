cmake_minimum_required(VERSION 3.20)
project(hosts C)
find_package(mux REQUIRED)

add_executable(jit jit.c)
target_link_libraries(jit PRIVATE mux::mux)

add_executable(own_tree own_tree.c)
target_link_libraries(own_tree PRIVATE mux::mux_static)

add_executable(rows rows.c)
target_link_libraries(rows PRIVATE mux::mux)

add_executable(ahead ahead.c)
mux_add_query(ahead ready.mx)
target_link_libraries(ahead PRIVATE mux::muxrt_static)
