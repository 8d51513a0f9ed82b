// The supervisor's sizing of pools, and the snapshot in which it hands settings to its children.
#include "cli/supervisor/sizing.h"
#include "common/memory.h"
#include "common/settings_snapshot.h"
#include "unit.h"

#include <unistd.h>

static const size_limits_t limits = {.least = 2, .most = 8, .idle_ms = 1000};

// Samples the same load ten times a second, and returns the size after that.
static int64_t size_after(sizing_t *sizing, load_sample_t *sample, int64_t duration_ms) {
    for (int64_t until = sample->now_ms + duration_ms; sample->now_ms < until; sample->now_ms += 100)
        sizing_observe(sizing, &limits, *sample);
    return sizing->size;
}

static void a_pool_doubles_while_it_has_a_queue_and_shrinks_late(void **state) {
    (void)state;
    sizing_t sizing = {0};
    load_sample_t sample = {.now_ms = 5000, .room = 100};
    assert_int_equal(size_after(&sizing, &sample, 100), 2);
    sample = (load_sample_t){sample.now_ms, .busy = 2, .queued = 50, .room = 100};
    assert_int_equal(size_after(&sizing, &sample, 100), 2);
    assert_int_equal(size_after(&sizing, &sample, 200), 4);
    assert_int_equal(size_after(&sizing, &sample, 200), 8);
    sample = (load_sample_t){sample.now_ms, .busy = 3, .room = 100};
    assert_int_equal(size_after(&sizing, &sample, 900), 8);
    assert_int_equal(size_after(&sizing, &sample, 200), 3);
    sample.busy = 0;
    assert_int_equal(size_after(&sizing, &sample, 2100), 2);
}

static void only_a_slow_queue_calls_up_the_reserve(void **state) {
    (void)state;
    const size_limits_t with_reserve = {.least = 1, .most = 4, .idle_ms = 1000, .reserve = 2};
    const struct {
        int64_t answers_a_turn, turns, size;
    } phases[] = {{500, 50, 2}, {0, 3, 2}, {500, 50, 2}, {2, 20, 4}};
    sizing_t sizing = {.size = 1};
    load_sample_t sample = {.busy = 2, .queued = 6, .room = 100};
    for (size_t i = 0; i < COUNT_OF(phases); i++) {
        for (int64_t turn = 0; turn < phases[i].turns; turn++) {
            sample.now_ms += 100;
            sample.answered += phases[i].answers_a_turn;
            sizing_observe(&sizing, &with_reserve, sample);
        }
        assert_int_equal(sizing.size, phases[i].size);
    }
}

static void a_pool_keeps_to_its_limits_and_the_room(void **state) {
    (void)state;
    random_t random = random_seeded();
    sizing_t sizing = {0};
    sizing_limit(&sizing, &limits);
    load_sample_t sample = {0};
    for (int round = 0; round < 10000; round++) {
        int64_t before = sizing.size;
        sample.now_ms += (int64_t)random_below(&random, 400);
        sample.busy = (int64_t)random_below(&random, 4);
        sample.queued = round / 20 % 2 ? (int64_t)random_below(&random, 9) : 0;
        sample.room = (int64_t)random_below(&random, 6) - 2;
        sizing_observe(&sizing, &limits, sample);
        assert_in_range(sizing.size, limits.least, limits.most);
        assert_true(sizing.size <= before || (sample.queued && sizing.size - before <= sample.room));
        assert_true(sizing.size >= before || (!sample.queued && sizing.size >= sample.busy));
    }
}

static void assert_same_settings(const carrel_settings_t *a, const carrel_settings_t *b, arena_t *arena) {
    texts_t keys = settings_keys(a, arena, "");
    assert_int_equal(settings_keys(b, arena, "").count, keys.count);
    assert_string_equal(settings_server_url(a), settings_server_url(b));
    assert_string_equal(settings_server_path(a), settings_server_path(b));
    for (size_t i = 0; i < keys.count; i++) {
        assert_string_equal(settings_whole(a, keys.at[i]), settings_whole(b, keys.at[i]));
        const char *const *other = carrel_settings_list(b, keys.at[i]);
        for (const char *const *value = carrel_settings_list(a, keys.at[i]); *value; value++)
            assert_string_equal(*value, *other++);
        assert_null(*other);
    }
}

static void a_snapshot_is_exact_and_a_part_of_one_is_refused(void **state) {
    random_t random = random_seeded();
    for (int round = 0; round < 100; round++) {
        char text[30];
        random_text(&random, text, sizeof text, "ab ,\\$\n=0");
        const char *overrides[] = {arena_format(*state, "odd=%s", text), "plain=$${plain}", "empty=", NULL};
        carrel_settings_t *settings = settings_load(NULL, overrides);
        int snapshot = settings_snapshot(settings);
        carrel_settings_t *restored = settings_restore(snapshot);
        assert_same_settings(settings, restored, *state);
        assert_int_equal(
            ftruncate(snapshot, (off_t)random_below(&random, (size_t)lseek(snapshot, 0, SEEK_END))), 0);
        assert_null(settings_restore(snapshot));
        close(snapshot);
        settings_destroy(restored);
        settings_destroy(settings);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {ARENA_TEST(a_pool_doubles_while_it_has_a_queue_and_shrinks_late),
                                       ARENA_TEST(only_a_slow_queue_calls_up_the_reserve),
                                       ARENA_TEST(a_pool_keeps_to_its_limits_and_the_room),
                                       ARENA_TEST(a_snapshot_is_exact_and_a_part_of_one_is_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
