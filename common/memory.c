// Heap allocation that never returns NULL.
#include "common/memory.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *checked(void *memory) {
    if (!memory) {
        fputs("carrel: out of memory\n", stderr);
        abort();
    }
    return memory;
}

void *memory_zeroed(size_t size) {
    return checked(calloc(1, size ? size : 1));
}

void *memory_resize(void *memory, size_t size) {
    return checked(realloc(memory, size ? size : 1));
}

char *memory_copy_text(const char *text) {
    return checked(strdup(text));
}
