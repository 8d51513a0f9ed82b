carrel_layer(program USES ${worker_types} repository hal runtime LIBRARIES ${CMAKE_DL_LIBS})
carrel_list(worker_types.inc WORKER_TYPE ${worker_types})

# A file TYPE/PART/worker_part.c that defines TYPE_PART_part declares more of that type.
file(GLOB parts CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/.. ../*/*/worker_part.c)
list(TRANSFORM parts REPLACE "^([^/]+)/([^/]+)/.*" "\\1_\\2")
carrel_list(worker_parts.inc WORKER_PART ${parts})
