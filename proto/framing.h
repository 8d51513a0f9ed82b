// Checks the lengths that msgpack bytes announce, before the library allocates by them.
#ifndef PROTO_FRAMING_H
#define PROTO_FRAMING_H

#include <stdbool.h>
#include <stddef.h>

// msgpack-c reserves memory for an array as soon as it reads its length, so five bytes of garbage could ask
// for gigabytes. True if the bytes are exactly one value, whose arrays and maps are all there.
bool framing_is_sound(const char *bytes, size_t size);

#endif
