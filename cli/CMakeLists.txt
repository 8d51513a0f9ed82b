# The program `carrel` and its commands.
carrel_layer(cli USES program broker EXCLUDE main.c)

# A file commands/NAME.c that defines NAME_command is the command `carrel NAME`.
file(GLOB commands CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/commands commands/*.c)
list(TRANSFORM commands REPLACE "\\.c$" "")
carrel_list(commands.inc COMMAND ${commands})

# Plug-ins find the public interface in the program itself, so all of it is linked in and exported.
add_executable(carrel main.c ${CARREL_PUBLIC_OBJECTS})
set_target_properties(carrel PROPERTIES ENABLE_EXPORTS ON)
target_link_libraries(carrel PRIVATE carrel_cli)
