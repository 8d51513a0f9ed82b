carrel_layer(common PACKAGES libxml-2.0 libutf8proc libxxhash)

file(GLOB fragments CONFIGURE_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/keys/*.inc)
list(TRANSFORM fragments REPLACE "(.+)" "#include \"\\1\"\n")
list(JOIN fragments "" text)
file(CONFIGURE OUTPUT ${CMAKE_CURRENT_BINARY_DIR}/more_keys.inc CONTENT "${text}")
