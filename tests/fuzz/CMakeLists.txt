# A file NAME.c that defines LLVMFuzzerTestOneInput is the program fuzz_NAME.
#
# libFuzzer needs clang, and every layer built with -fsanitize=fuzzer-no-link, which `make fuzz` sees to. Other
# builds only compile the targets, so that they do not fall behind the code.
option(CARREL_FUZZ "Link the fuzz targets" OFF)

file(GLOB sources CONFIGURE_DEPENDS *.c)
add_custom_target(fuzzers)
foreach(source IN LISTS sources)
    get_filename_component(name ${source} NAME_WE)
    if(CARREL_FUZZ)
        add_executable(fuzz_${name} ${source})
        set_target_properties(fuzz_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
        target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
    else()
        add_library(fuzz_${name} OBJECT ${source})
    endif()
    target_compile_options(fuzz_${name} PRIVATE -Wno-missing-prototypes)
    target_link_libraries(fuzz_${name} PRIVATE carrel_testing)
    add_dependencies(fuzzers fuzz_${name})
endforeach()
