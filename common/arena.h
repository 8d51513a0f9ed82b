// Memory that is handed out piece by piece and freed whole.
#ifndef COMMON_ARENA_H
#define COMMON_ARENA_H

#include <carrel/api.h>
#include <stdarg.h>

typedef struct arena arena_t;

arena_t *arena_new(void);
void arena_destroy(arena_t *self);
// Frees all that was handed out, and keeps the arena for another use.
void arena_reset(arena_t *self);

// Zeroed, and aligned for any type.
void *arena_alloc(arena_t *self, size_t size) __attribute__((returns_nonnull));
#define ARENA_NEW(arena, type) ((type *)arena_alloc(arena, sizeof(type)))
#define ARENA_ARRAY(arena, type, count) ((type *)arena_alloc(arena, sizeof(type) * (count)))

// Copies `size` bytes and adds a NUL.
char *arena_copy(arena_t *self, const void *bytes, size_t size) __attribute__((returns_nonnull));
// NULL gives NULL.
char *arena_copy_text(arena_t *self, const char *text);
char *arena_format(arena_t *self, const char *format, ...) CARREL_PRINTF(2, 3)
    __attribute__((returns_nonnull));
char *arena_vformat(arena_t *self, const char *format, va_list arguments) CARREL_PRINTF(2, 0);

// Calls `release(thing)` when the arena is reset or destroyed, last registered first.
void arena_on_free(arena_t *self, void (*release)(void *), void *thing);

// An array that grows inside an arena. A zeroed one is empty.
#define ARRAY_OF(type)                                                                                       \
    struct {                                                                                                 \
        type *at;                                                                                            \
        size_t count;                                                                                        \
    }

// Appends a zeroed element and gives its address, which holds until the next push.
#define ARRAY_PUSH(arena, array)                                                                             \
    ((array).at = arena_grow(arena, (array).at, (array).count, sizeof(__typeof__(*(array).at))),             \
     &(array).at[(array).count++])

void *arena_grow(arena_t *self, void *elements, size_t count, size_t size) __attribute__((returns_nonnull));

#endif
