# The examples build as an outsider's project would: cmake -S workers/examples -B DIR, with Carrel installed.
cmake_minimum_required(VERSION 3.25)
project(carrel_examples LANGUAGES C)

if(NOT TARGET Carrel::worker)
    find_package(Carrel REQUIRED)
endif()

add_executable(citations citations.c)
target_link_libraries(citations PRIVATE Carrel::worker)

add_library(summary MODULE summary.c)
target_link_libraries(summary PRIVATE Carrel::projection)
set_target_properties(summary PROPERTIES PREFIX "")
