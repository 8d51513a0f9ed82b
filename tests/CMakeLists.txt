# Unit tests and fuzz targets may use every layer.
add_library(carrel_testing INTERFACE)
target_link_libraries(carrel_testing INTERFACE carrel_cli)
target_include_directories(carrel_testing INTERFACE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(carrel_testing INTERFACE CARREL_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

# A file unit/NAME_test.c is a program of cmocka tests.
pkg_check_modules(cmocka REQUIRED QUIET IMPORTED_TARGET cmocka)
file(GLOB sources CONFIGURE_DEPENDS unit/*_test.c)
foreach(source IN LISTS sources)
    get_filename_component(name ${source} NAME_WE)
    add_executable(${name} ${source})
    set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
    target_link_libraries(${name} PRIVATE carrel_testing PkgConfig::cmocka)
    add_test(NAME ${name} COMMAND ${name})
    set_tests_properties(${name} PROPERTIES TIMEOUT 120)
endforeach()

# Scenarios build their own C files. They are named here so that the linter knows how they are compiled.
file(GLOB sources CONFIGURE_DEPENDS scenarios/*.c)
if(sources)
    add_library(scenario_sources OBJECT EXCLUDE_FROM_ALL ${sources})
    target_link_libraries(scenario_sources PRIVATE carrel_testing)
endif()

add_subdirectory(fuzz)
