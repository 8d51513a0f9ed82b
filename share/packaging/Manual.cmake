# Writes carrel.1.gz from the help of the program CARREL, so that the two cannot differ.

function(help_text result)
    execute_process(COMMAND ${CARREL} ${ARGN} --help OUTPUT_VARIABLE text COMMAND_ERROR_IS_FATAL ANY)
    string(REPLACE "\\" "\\e" text "${text}")
    string(REPLACE "-" "\\-" text "${text}")
    string(REGEX REPLACE "\n([.'])" "\n\\\\&\\1" text "${text}")
    set(${result} "${text}" PARENT_SCOPE)
endfunction()

help_text(overview)
string(REGEX MATCHALL "\n  [a-z]+" names "${overview}")
list(TRANSFORM names STRIP)
foreach(name IN LISTS names)
    help_text(text ${name})
    string(REGEX REPLACE "^Usage: ([^\n]*)\n\n" ".SS ${name}\n\\\\fB\\1\\\\fR\n.PP\n" text "${text}")
    string(REGEX REPLACE "\n+  (\\\\-\\\\-[^ ]+ [^ ]*) *" "\n.TP\n\\\\fB\\1\\\\fR\n" text "${text}")
    string(APPEND COMMANDS "${text}")
endforeach()

string(STRIP "${COMMANDS}" COMMANDS)
configure_file(${CMAKE_CURRENT_LIST_DIR}/carrel.1.in carrel.1 @ONLY)
execute_process(COMMAND gzip -9nf carrel.1 COMMAND_ERROR_IS_FATAL ANY)
