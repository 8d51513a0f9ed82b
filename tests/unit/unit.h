// cmocka with the headers that it needs, seeded random numbers, and an arena for each test.
#ifndef TESTS_UNIT_UNIT_H
#define TESTS_UNIT_UNIT_H

#include "common/arena.h"
#include "random.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

static inline int unit_make_arena(void **state) {
    *state = arena_new();
    return 0;
}

static inline int unit_free_arena(void **state) {
    arena_destroy(*state);
    return 0;
}

// A test whose `*state` is an arena of its own.
#define ARENA_TEST(test) cmocka_unit_test_setup_teardown(test, unit_make_arena, unit_free_arena)

#endif
