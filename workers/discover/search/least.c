// A partial heap sort.
#include "discover/search/least.h"

// Puts a number at a place of a heap whose top is its greatest.
static void sink(uint64_t *heap, size_t size, size_t at, uint64_t number) {
    for (size_t child; (child = 2 * at + 1) < size; at = child) {
        child += child + 1 < size && heap[child + 1] > heap[child];
        if (heap[child] <= number)
            break;
        heap[at] = heap[child];
    }
    heap[at] = number;
}

size_t least_first(uint64_t *numbers, size_t count, size_t wanted) {
    size_t size = wanted < count ? wanted : count;
    for (size_t at = size / 2; at--;)
        sink(numbers, size, at, numbers[at]);
    for (size_t i = size; size && i < count; i++)
        if (numbers[i] < numbers[0])
            sink(numbers, size, 0, numbers[i]);
    for (size_t last = size; last-- > 1;) {
        uint64_t greatest = numbers[0];
        sink(numbers, last, 0, numbers[last]);
        numbers[last] = greatest;
    }
    return size;
}
