# One target a folder, which sees the headers of the layers that it names and no others.
find_package(PkgConfig REQUIRED)

# carrel_layer(NAME [USES layer...] [PACKAGES pkg-config-name...] [LIBRARIES library...] [EXCLUDE file...])
#
# Builds every source below the current folder as carrel_NAME. Its headers are included as "NAME/file.h".
function(carrel_layer name)
    cmake_parse_arguments(PARSE_ARGV 1 layer "" "" "USES;PACKAGES;LIBRARIES;EXCLUDE")
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.c)
    list(REMOVE_ITEM sources ${layer_EXCLUDE} "")
    add_library(carrel_${name} STATIC ${sources})

    # The include path holds a link to this folder alone, so a wrong dependency does not compile.
    set(headers ${PROJECT_BINARY_DIR}/layers/${name})
    file(MAKE_DIRECTORY ${headers})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${headers}/${name} SYMBOLIC)
    target_include_directories(carrel_${name} PUBLIC ${headers} ${PROJECT_SOURCE_DIR}/include
                               PRIVATE ${CMAKE_CURRENT_BINARY_DIR})

    list(TRANSFORM layer_USES PREPEND carrel_)
    target_link_libraries(carrel_${name} PUBLIC ${layer_USES} ${layer_LIBRARIES})
    carrel_packages(${name} ${layer_PACKAGES})

    # A subfolder names its own libraries and built-in files.
    file(GLOB parts CONFIGURE_DEPENDS */part.cmake)
    foreach(part IN LISTS parts)
        include(${part})
    endforeach()
endfunction()

# carrel_packages(LAYER pkg-config-name...)
function(carrel_packages layer)
    foreach(package IN LISTS ARGN)
        pkg_check_modules(${package} REQUIRED QUIET IMPORTED_TARGET GLOBAL ${package})
        target_link_libraries(carrel_${layer} PUBLIC PkgConfig::${package})
    endforeach()
endfunction()

# carrel_embed(LAYER SYMBOL FILE)
#
# Builds a file of the source tree into a layer as `const char SYMBOL[]`, ended by a NUL, and
# `const size_t SYMBOL_size`, so that the program runs with no checkout.
function(carrel_embed layer symbol file)
    set(source ${CMAKE_CURRENT_BINARY_DIR}/embedded/${symbol}.c)
    add_custom_command(
        OUTPUT ${source}
        COMMAND ${CMAKE_COMMAND} -DSYMBOL=${symbol} -DINPUT=${PROJECT_SOURCE_DIR}/${file} -DOUTPUT=${source}
                -P ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake
        DEPENDS ${PROJECT_SOURCE_DIR}/${file} ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake)
    target_sources(carrel_${layer} PRIVATE ${source})
endfunction()

# carrel_list(FILE MACRO NAME...)
#
# Writes one MACRO(NAME) line a name into FILE, for a source of the current layer to include.
function(carrel_list file macro)
    list(TRANSFORM ARGN REPLACE "(.+)" "${macro}(\\1)\n" OUTPUT_VARIABLE lines)
    list(JOIN lines "" text)
    file(CONFIGURE OUTPUT ${CMAKE_CURRENT_BINARY_DIR}/${file} CONTENT "${text}")
endfunction()

# The layers that define the public interface. They are linked whole, so that all of it is there for plug-ins.
set(CARREL_PUBLIC_OBJECTS $<TARGET_OBJECTS:carrel_common> $<TARGET_OBJECTS:carrel_runtime>
                          $<TARGET_OBJECTS:carrel_hal> $<TARGET_OBJECTS:carrel_repository>)
