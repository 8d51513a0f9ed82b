# Carrel, layer by layer; cmake/Layers.cmake says what a layer is.
cmake_minimum_required(VERSION 3.25)
project(carrel VERSION 0.1.0 LANGUAGES C)

include(cmake/Compiler.cmake)
include(cmake/Layers.cmake)

add_subdirectory(common)
add_subdirectory(proto)
add_subdirectory(broker)
add_subdirectory(workers)
add_subdirectory(cli)

include(cmake/Install.cmake)
option(CARREL_TESTS "Build the unit tests" OFF)
if(CARREL_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
