// Sorts as much of an array as a page needs.
#ifndef DISCOVER_SEARCH_LEAST_H
#define DISCOVER_SEARCH_LEAST_H

#include <stddef.h>
#include <stdint.h>

// Leaves the `wanted` least numbers at the start, in order, and returns how many that is. The rest is lost.
size_t least_first(uint64_t *numbers, size_t count, size_t wanted);

#endif
