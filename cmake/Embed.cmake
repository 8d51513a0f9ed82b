# Writes the bytes of INPUT as the C array SYMBOL into OUTPUT.
file(READ ${INPUT} bytes HEX)
string(REGEX REPLACE "(..)" "\\\\x\\1" bytes "${bytes}")
file(WRITE ${OUTPUT} "#include <stddef.h>\nconst char ${SYMBOL}[] = \"${bytes}\";\n"
                     "const size_t ${SYMBOL}_size = sizeof ${SYMBOL} - 1;\n")
