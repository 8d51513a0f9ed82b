# Joins the worker types into one program, and into the library for outside ones.
carrel_layer(program USES ${worker_types} repository hal runtime LIBRARIES ${CMAKE_DL_LIBS})
carrel_list(worker_types.inc WORKER_TYPE ${worker_types})

# A file TYPE/PART/worker_part.c that defines TYPE_PART_part declares more of that type.
file(GLOB parts CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/.. ../*/*/worker_part.c)
list(TRANSFORM parts REPLACE "^([^/]+)/([^/]+)/.*" "\\1_\\2")
carrel_list(worker_parts.inc WORKER_PART ${parts})

# The library that an outsider's worker links. It exports the public interface and nothing else.
add_library(carrel_library SHARED $<TARGET_OBJECTS:carrel_program> ${CARREL_PUBLIC_OBJECTS})
target_link_libraries(carrel_library PRIVATE carrel_program)
target_include_directories(carrel_library INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
set_target_properties(carrel_library PROPERTIES OUTPUT_NAME carrel SOVERSION 1 EXPORT_NAME worker LINKER_LANGUAGE C)
add_library(Carrel::worker ALIAS carrel_library)

# A projection links no Carrel library: it finds those functions in the process that loads it.
add_library(carrel_projection INTERFACE)
target_include_directories(carrel_projection INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(carrel_projection INTERFACE jansson)
set_target_properties(carrel_projection PROPERTIES EXPORT_NAME projection)
add_library(Carrel::projection ALIAS carrel_projection)
