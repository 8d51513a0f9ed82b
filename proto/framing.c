// Checks the lengths that msgpack bytes announce.
#include "proto/framing.h"

#include <stdint.h>

enum { MOST_VALUES = 100000 };

typedef struct {
    uint8_t length_bytes; // the size of the length that follows the tag
    uint8_t fixed;        // bytes that follow besides
    uint8_t per_entry;    // values for each unit of the length; 0 if the length counts bytes
} layout_t;

// For the tags 0xc0 to 0xdf, from the msgpack specification.
static const layout_t layouts[32] = {
    [0x04] = {1},       [0x05] = {2},       [0x06] = {4},       [0x07] = {1, 1}, [0x08] = {2, 1},
    [0x09] = {4, 1},    [0x0a] = {0, 4},    [0x0b] = {0, 8},    [0x0c] = {0, 1}, [0x0d] = {0, 2},
    [0x0e] = {0, 4},    [0x0f] = {0, 8},    [0x10] = {0, 1},    [0x11] = {0, 2}, [0x12] = {0, 4},
    [0x13] = {0, 8},    [0x14] = {0, 2},    [0x15] = {0, 3},    [0x16] = {0, 5}, [0x17] = {0, 9},
    [0x18] = {0, 17},   [0x19] = {1},       [0x1a] = {2},       [0x1b] = {4},    [0x1c] = {2, 0, 1},
    [0x1d] = {4, 0, 1}, [0x1e] = {2, 0, 2}, [0x1f] = {4, 0, 2},
};

bool framing_is_sound(const char *bytes, size_t size) {
    uint64_t at = 0;
    uint64_t announced = 1;
    for (uint64_t seen = 0; seen < announced; seen++) {
        if (at >= size || announced > MOST_VALUES)
            return false;
        uint8_t tag = (uint8_t)bytes[at++];
        layout_t layout = {0};
        uint64_t length = 0;
        if (tag >= 0x80 && tag < 0xc0) { // a short map, array or string, with its length in the tag
            layout.per_entry = tag < 0x90 ? 2 : tag < 0xa0;
            length = tag & (tag < 0xa0 ? 0x0f : 0x1f);
        } else if (tag >= 0xc0 && tag < 0xe0) {
            layout = layouts[tag - 0xc0];
        }
        for (int i = 0; i < layout.length_bytes; i++) {
            if (at >= size)
                return false;
            length = length << 8 | (uint8_t)bytes[at++];
        }
        announced += length * layout.per_entry;
        at += layout.fixed + (layout.per_entry ? 0 : length);
    }
    return at == size;
}
