/* Video a frame at a time. */
#include "io/frames.h"
#include "support/files.h"

enum { ROWS = 2, COLS = 3, LENGTH = ROWS * COLS * COLORS, FRAMES = 4 };

static const Legend CLIP = {.frame = {ROWS, COLS}, .bits = 16, .color = true, .rate = 12};

static void frames_come_back_as_they_were_put(void **state) {
    Fixture *f = *state;
    Warnings warnings = {.arena = &f->arena};
    double frames[FRAMES][LENGTH], column[LENGTH];
    FrameWriter *writer = frames_create("v.mkv", CLIP, (Shading){0}, &f->arena);
    for (int k = 0; k < FRAMES; k++) {
        for (int i = 0; i < LENGTH; i++)
            frames[k][i] = 3000 * i + k;
        assert_true(frames_put(writer, frames[k]));
    }
    assert_true(frames_finish(writer, &warnings));

    DataSource source = {.path = "v.mkv", .selection.color = ANSWER_YES};
    assert_true(frames_can_stream(&source));
    Legend legend = {0};
    FrameReader *reader = frames_open(&source, &f->arena, &warnings, &legend);
    assert_int_equal(legend_frame_length(legend), LENGTH);
    assert_true(legend.rate == CLIP.rate && legend.bits == CLIP.bits);
    for (int k = 0; k <= FRAMES; k++) {
        bool ended = false;
        assert_true(frames_next(reader, column, &ended));
        assert_int_equal(ended, k == FRAMES);
        if (k < FRAMES)
            assert_memory_equal(column, frames[k], sizeof column);
    }
    assert_int_equal(warnings.count, 0);
}

static void an_unfinished_video_leaves_nothing(void **state) {
    Fixture *f = *state;
    Arena arena = arena_create(&f->error);
    assert_true(
        frames_put(frames_create("v.mkv", CLIP, (Shading){0}, &arena), (double[LENGTH]){0}));
    arena_free(&arena);
    assert_string_equal(list_folder(f, "."), "");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        FILES_TEST(frames_come_back_as_they_were_put),
        FILES_TEST(an_unfinished_video_leaves_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
