/* The keys of the object form of data. */
#include "io/select/axes.h"
#include "problem/data_source.h"
#include "support/files.h"

#include <string.h>

/* As a FileCase, with the keys that follow "file". */
typedef struct {
    const char *keys, *text, *matrix, *says;
} Case;

static bool read_with(Fixture *f, const char *keys, const char *text, const Labels *like,
                      Warnings *warnings, Array *array) {
    DataSource source = {.like = like};
    f->error = (Error){0};
    if (text)
        put_text("t", text);
    return data_source_parse(
               arena_format(&f->arena, "{\"file\": \"t\"%s%s}", *keys ? ", " : "", keys), &f->arena,
               &source) &&
           read_array(&source, &f->arena, warnings, array);
}

static void check(Fixture *f, const Labels *like, const Case *cases, Index count) {
    for (const Case *c = cases; c < cases + count; c++) {
        Warnings warnings = {.arena = &f->arena};
        Array array;
        bool read = read_with(f, c->keys, c->text, like, &warnings, &array);
        const char *said = !read            ? f->error.message
                           : warnings.count ? warnings.texts[warnings.count - 1]
                                            : NULL;
        const char *gave = read ? spell_matrix(f, &array.matrix) : "refused";
        if (strcmp(gave, c->matrix ? c->matrix : "refused") != 0 || !said != !c->says ||
            (said && !strstr(said, c->says)))
            fail_msg("%s\n%s\ngave: %s\nsaid: %s", c->keys, c->text, gave, said ? said : "");
    }
}

static void lines_cut_a_table_out_of_a_file(void **state) {
    static const char text[] = "Rate,9\nGain,2\nt,u\n1,2\n3,4\n\nMore\nx,y\n5,oops\n";
    static const Case cases[] = {
        {"\"lines\": \"3:5\"", text, "1 2; 3 4", NULL},
        {"\"lines\": \"3:5\", \"columns\": \"u\"", text, "2; 4", NULL},
        {"\"lines\": \"2:\"", "1 2:3\n4,5", "4 5", NULL},
        {"\"lines\": \"2:\"", "a\n1,2\n3,4\n5,6\n7,oops\n", NULL, "line 5: 'oops'"},
        {"\"lines\": \"3:10\"", text, NULL, "the file has only 9"},
        {"\"lines\": \"5:3\"", text, NULL, "a range of lines"},
        {"\"lines\": 3", text, NULL, "a range of lines"},
    };
    check(*state, NULL, cases, COUNT_OF(cases));
}

static void marks_are_missing_values(void **state) {
    static const Case cases[] = {
        {"\"missing\": \":\"", "g\ta\nA\t:\nB\t: \nC\t3\n", "NaN; NaN; 3", NULL},
        {"\"missing\": [\"-\", -99]", "1;-\n-99,0;2,5\n", "1 NaN; NaN 2.5", NULL},
        {"\"missing\": [\"<0.5\"]", "a,b\n<0.5,1\n<0.5,2\n7,3\n", "NaN 1; NaN 2; 7 3", NULL},
        {"\"missing\": \"#\"", "1,2\n#,4\n# a remark\n", "1 2; NaN 4", NULL},
        {"\"missing\": [9, \"x\"], \"categories\": 2", "a,b\n0,1\n0,9.0\n0,2\n0,x\n",
         "0 0; 0 NaN; 0 1; 0 NaN", NULL},
        {"\"missing\": [\"-1\", 0.1]",
         "%%MatrixMarket matrix array real general\n3 1\n-1\n2\n0.10000000149011612\n",
         "NaN; 2; NaN", NULL},
        {"\"missing\": [true]", "1\n", NULL, "a word or a number"},
    };
    check(*state, NULL, cases, COUNT_OF(cases));
}

static void ranges_step_and_go_by_name(void **state) {
    static const char words[] = "a,b,c,d,e\n1,2,3,4,5\n",
                      numbers[] = ",2,3,4,5\nx,1.5,2.5,3.5,4.5\n";
    static const Case cases[] = {
        {"\"columns\": \"1:2:5\"", words, "1 3 5", NULL},
        {"\"columns\": \"b:2:e\"", words, "2 4", NULL},
        {"\"columns\": \"1:0:5\"", words, NULL, "the step"},
        {"\"columns\": \"4:5\"", numbers, "3.5 4.5", NULL},
        {"\"columns\": \"1:2\"", numbers, "1.5 2.5", NULL},
        {"\"columns\": \"2:3\"", numbers, "1.5 2.5", "write '02:3'"},
        {"\"columns\": \"02:3\"", numbers, "2.5 3.5", NULL},
        {"\"rows\": \"1:2\"", ",a\n2,7\n1,8\n", "7; 8", "by position"},
    };
    check(*state, NULL, cases, COUNT_OF(cases));
}

static void categories_lose_nothing_in_silence(void **state) {
    static const char first[] = "\"index\": false, \"categories\": 1";
    static const Case cases[] = {
        {first, "g,x\n#1,5\nlow,6\n#1,7\n", "0 5; 1 6; 0 7", "as a row"},
        {first, "g,x\n#1,5\n2,6\n2,7\n", "0 5; 1 6; 1 7", "as a row"},
        {first, "g,x\nport,5\nPort,6\n", "1 5; 0 6", "both 'Port' and 'port'"},
        {first, "g,x\nNew York,5\nnew_york,6\n", "0 5; 1 6", "spell them alike"},
        {first, "g,x\nA,5\nA-,6\nA+,7\n", "0 0 5; 0 1 6; 1 0 7", NULL},
        {first, "g,x\na,5\nNone,6\nb,7\n", "0 5; NaN 6; 1 7", "'None' on line 3"},
        {"\"except\": 2", "k1,0.5,wet,1\nk2,0.7,dry,2\n", "0.5 1; 0.7 2", NULL},
        {"", "k1,0.5,wet,1\nk2,0.7,dry,2\n", NULL, "in column 2"},
    };
    check(*state, NULL, cases, COUNT_OF(cases));
}

static void many_levels_are_held_sparse(void **state) {
    Fixture *f = *state;
    Array array = {0};
    assert_true(read_with(f, "\"categories\": \"g\"", "x,g\n2,a\n0,b\n0,\n0,d\n0,c\n", NULL,
                          &(Warnings){.arena = &f->arena}, &array));
    assert_non_null(array.matrix.positions);
    assert_int_equal(array.matrix.count, 7);
    assert_string_equal(spell_matrix(f, &array.matrix),
                        "2 0 0 0; 0 1 0 0; 0 NaN NaN NaN; 0 0 0 1; 0 0 1 0");
}

static void new_data_is_read_like_the_old(void **state) {
    Fixture *f = *state;
    Warnings warnings = {.arena = &f->arena};
    Array fit = {0};
    assert_true(read_with(f, "\"categories\": \"g\", \"except\": \"y\"",
                          "x,g,y\n1,a,0\n2,b,0\n3,c,0\n", NULL, &warnings, &fit));
    static const Case cases[] = {
        {"", "g,note,y,x\nc,so 5%,,7\na,,,8\n,,,9\n", "7 0 1; 8 0 0; 9 NaN NaN", NULL},
        {"", "x,g\n7,b\n", "7 1 0", NULL},
        {"", "7,1,0\n", "7 1 0", NULL},
        {"", "x,g\n7,b\n8,d\n", NULL, "row 2: the fit never saw the level 'd'"},
        {"", "x,h\n7,b\n", NULL, "no column is named 'g'"},
    };
    check(f, fit.legend.columns, cases, COUNT_OF(cases));

    Labels without_baselines = {3, (const char *[]){"x", "g=b", "g=c"}};
    static const Case older[] = {{"", "x,g\n7,a\n", "7 0 0", NULL},
                                 {"", "x,g\n7,a\n8,d\n", NULL, "level 'd'"}};
    check(f, &without_baselines, older, COUNT_OF(older));

    assert_true(read_with(f, "\"categories\": 2", "1.5,7\n2.5,8\n1,9\n", NULL, &warnings, &fit));
    check(f, fit.legend.columns, &(Case){"", "4.5,9\n", "4.5 0 1", NULL}, 1);
}

static void any_axis_may_count_the_frames(void **state) {
    static const char cube[] =
        "# Created by Octave\n# name: c\n# type: matrix\n# ndims: 3\n 2 3 2\n"
        "1 2 3 4 5 6 7 8 9 10 11 12\n";
    static const Case cases[] = {
        {"\"axis\": 1", cube, "1 2; 3 4; 5 6; 7 8; 9 10; 11 12", NULL},
        {"\"axis\": 2", cube, "1 3 5; 2 4 6; 7 9 11; 8 10 12", NULL},
        {"\"axis\": 3", cube, "1 7; 2 8; 3 9; 4 10; 5 11; 6 12", NULL},
        {"\"axis\": 4", cube, NULL, "the array has 3"},
        {"\"axis\": 1", "1,2\n", NULL, "\"transpose\""},
        {"\"color\": true", cube, NULL, "\"color\" is for"},
    };
    check(*state, NULL, cases, COUNT_OF(cases));
}

static void a_still_scene_shows_which_axis_is_time(void **state) {
    (void)state;
    double time_first[] = {1, 1, 9, 9, 4, 4, 7, 7}, time_last[] = {1, 9, 4, 7, 1, 9, 4, 7};
    Axes axes = {3, {2, 2, 2}};
    assert_true(axes_suggest_time_first(&(Array){matrix_view((Shape){4, 2}, time_first), axes}));
    assert_false(axes_suggest_time_first(&(Array){matrix_view((Shape){4, 2}, time_last), axes}));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        FILES_TEST(lines_cut_a_table_out_of_a_file),
        FILES_TEST(marks_are_missing_values),
        FILES_TEST(ranges_step_and_go_by_name),
        FILES_TEST(categories_lose_nothing_in_silence),
        FILES_TEST(many_levels_are_held_sparse),
        FILES_TEST(new_data_is_read_like_the_old),
        FILES_TEST(any_axis_may_count_the_frames),
        FILES_TEST(a_still_scene_shows_which_axis_is_time),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
