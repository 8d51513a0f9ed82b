# The layers of a worker, and each worker type.
add_subdirectory(runtime)
add_subdirectory(hal)
add_subdirectory(repository)

# A folder NAME with a file worker_type.c that defines NAME_worker_type is a built-in worker type.
file(GLOB declarations CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */worker_type.c)
list(TRANSFORM declarations REPLACE "/.*" "" OUTPUT_VARIABLE worker_types)
foreach(type IN LISTS worker_types)
    add_subdirectory(${type})
endforeach()

add_subdirectory(program)
add_subdirectory(examples)
