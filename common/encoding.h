// Turns a text file, as an editor saved it, into UTF-8.
#ifndef COMMON_ENCODING_H
#define COMMON_ENCODING_H

#include "common/buffer.h"

// Drops a byte-order mark, and converts UTF-16 and UTF-32, which are known by their mark or their NULs.
// Other bytes stay as they are. False if the file is not what its start says.
bool encoding_to_utf8(buffer_t *file);

// Converts from an encoding that iconv knows. False, with the file unchanged, if it is not in that one.
bool encoding_convert(buffer_t *file, const char *from);

#endif
