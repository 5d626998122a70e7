/* Text tables as people and programs save them. */
#include "support/files.h"

static void finds_the_separator(void **state) {
    static const FileCase cases[] = {
        {"1,2.5\n3,4\n", "1 2.5; 3 4", NULL},
        {"1\t2.5\n3\t4", "1 2.5; 3 4", NULL},
        {"1;2.5\r\n3;4\r\n", "1 2.5; 3 4", NULL},
        {"1 | 2.5\r3 | 4\r", "1 2.5; 3 4", NULL},
        {"   1   2.5 \n 3\t 4\n\n\n", "1 2.5; 3 4", NULL},
        {"1,\t2.5\n3, 4\n", "1 2.5; 3 4", NULL},
        {"1,\t2\n3,\t4\n", "1 2; 3 4", NULL},
        {"100 200 300\t\n400 500 600\t\n", "100 200 300; 400 500 600", NULL},
        {"\"1\",\"2.5\"\n\" 3 \", \"4\"\n", "1 2.5; 3 4", NULL},
        {"# a, b; c\n1 2\n% note\n3 4\n", "1 2; 3 4", NULL},
        {"1\n2\n", "1; 2", NULL},
        {"1,2,3", "1 2 3", NULL},
        {"-0,5\n", "-0 5", NULL},
        {"1,2\n3,4\n", "1 2; 3 4", NULL},
    };
    assert_files(*state, "t.csv", cases);
}

static void finds_the_decimal_mark(void **state) {
    static const FileCase cases[] = {
        {"1,5;2\n-3;4,25e1\n", "1.5 2; -3 42.5", NULL},
        {"1,5\t2\n3\t4\n", "1.5 2; 3 4", NULL},
        {"1,5 2,5\n3,5 4\n", "1.5 2.5; 3.5 4", NULL},
        {"\"1,5\",2\n3,4\n", "1.5 2; 3 4", NULL},
        {"1,234;2\n", "1.234 2", NULL},
        {"1.234;2\n", "1.234 2", NULL},
        {"1.234;2,5\n", "1234 2.5", "'1.234' as 1234"},
        {"\"1,234,567\",2\n", "1234567 2", "thousands"},
        {"1\u00A0234,5;2\n", "1234.5 2", "thousands"},
        {"sep=;\n1,05\n2\n", "1.05; 2", NULL},
        {"sep=,\n1,05\n2,3\n", "1 5; 2 3", NULL},
        {"1,234\t2\n", NULL, "line 1: the comma in '1,234' could mark decimals or thousands"},
        {"1,5;2\n3.5;4\n", NULL, "line 2: '3.5' in column 1 is not a number; the table mixes"},
        {"1,5\n2,05\n", NULL, "line 1: '1,5' could be two cells or one number"},
        {"1,5\n2,5\n3\n", NULL, "'sep=;' for one"},
        {"height\n1,5\n2,5\n", NULL, "line 2: '1,5' could be two cells"},
    };
    assert_files(*state, "t.csv", cases);
}

static void reads_missing_cells_and_other_spellings(void **state) {
    static const FileCase cases[] = {
        {"1,,3\n,5,\n", "1 NaN 3; NaN 5 NaN", NULL},
        {"1\t\t3\n\t5\t\n", "1 NaN 3; NaN 5 NaN", NULL},
        {"NA,nan,1\n#N/A,null,?\n", "NaN NaN 1; NaN NaN NaN", NULL},
        {"NA,NA\n1,2\n", "NaN NaN; 1 2", NULL},
        {"NaN\nNaN\n", "NaN; NaN", NULL},
        {"1\n\"\"\n3\n", "1; NaN; 3", NULL},
        {"TRUE,false\n\u22121,1D2\n-inf,\u00A0+2\u00A0\n", "1 0; -1 100; -Inf 2", NULL},
        {"a,b\n1,\n2,\n", "1 NaN; 2 NaN", NULL},
        {"# empty: 5 x 0\n", "", NULL},
    };
    assert_files(*state, "t.csv", cases);
}

static void says_what_it_skips(void **state) {
    static const FileCase cases[] = {
        {"a,b\n1,2\n", "1 2", NULL},
        {"\"a\nb\",\"c, \"\"d\"\"\"\n1,2\n", "1 2", NULL},
        {"Run 7 of 2024\n\nt,u\ns,%\n1,2\n3,4\n", "1 2; 3 4", "lines 1 to 4 as a title and header"},
        {"Readings,,\n,,\n1,2,3\n", "1 2 3", "skipped line 1"},
        {"a,b\n-,%\n1,2\n", "1 2", "lines 1 to 2"},
        {"Net sales\n1.5\n2.5\n", "1.5; 2.5", NULL},
        {"Our report\n\"\"\ny\n1.5\n", "1.5", "lines 1 to 3"},
        {"y\n\"\"\n1.5\n", "NaN; 1.5", NULL},
        {"１．５\n－２\n", "1.5; -2", NULL},
        {"Sensor 1,35\nSensor 2,36\n", "35; 36", NULL},
        {"Sensor 1\t35\nSensor 2\t36\n", "35; 36", NULL},
        {"day;site;load\n31.01.2024;Bern;1,5\n01.02.2024;Chur;2\n", "1.5; 2", "column 'site'"},
        {"2024-01-31 12:00,1\n2024-01-31 13:00,2\n", "1; 2", NULL},
        {"1,2,oak\n3,4,elm\n", "1 2; 3 4", "skipped column 3, of words"},
        {"a,1,2\nb,,\nc,3,4\n", "1 2; NaN NaN; 3 4", "as data"},
        {"a,1,2\nb,3,4\nc,,\n", "1 2; 3 4; NaN NaN", "as data"},
        {"id,x,y\na,,\nb,3,4\n", "NaN NaN; 3 4", NULL},
        {"1,2\n\n,\n3,4\n", "1 2; 3 4", "skipped empty rows, the first on line 2"},
        {"1,2\n3,4\n,\n\n", "1 2; 3 4", "skipped empty rows, the first on line 3"},
        {"a,b\n,\n1,2\n", "1 2", "skipped empty rows, the first on line 2"},
        {"a\n\n1\n", "1", "skipped empty rows, the first on line 2"},
        {"a,b\n1,2,\n3,4,\n", "1 2; 3 4", "empty columns"},
        {",1,2,\n,3,4,\n", "1 2; 3 4", "empty columns"},
        {"1,2\n3,4\nSource: our own\n", "1 2; 3 4", "footer: 'Source: our own'"},
        {"a,1,2\nb,3,4\nTotal,4,6\n", "1 2; 3 4", "footer: 'Total,4,6'"},
        {"\xC8\xEC\xFF,\x81\x90\n1,2\n", "1 2", NULL},
    };
    assert_files(*state, "t.csv", cases);
}

static void knows_the_indices_of_pandas_and_r(void **state) {
    static const FileCase cases[] = {
        {",0,1\n0,1.5,2\n1,3,4\n", "1.5 2; 3 4", NULL},
        {",a,b\n7,1.5,2\n9,3,4\n", "1.5 2; 3 4", NULL},
        {",2020,2021\na,1.5,2\nb,3,4\n", "1.5 2; 3 4", NULL},
        {"\"\",\"V1\",\"V2\"\n\"1\",1.5,2\n\"2\",3,4\n", "1.5 2; 3 4", NULL},
        {"\"V1\" \"V2\"\n\"1\" 1.5 2\n\"2\" 3 4\n", "1.5 2; 3 4", NULL},
        {",400,410\na,1.5,2\nb,3,4\n", "1.5 2; 3 4", NULL},
        {",400,410\n7,1.5,2.5\n0,3.5,4.5\n", "1.5 2.5; 3.5 4.5", NULL},
        {"a\tb\n1\t1.5\t2\n2\t3\t4\n", "1.5 2; 3 4", NULL},
        {"2001 2002\nx 1.5 2\ny 3 4\n", "1.5 2; 3 4", NULL},
        {",r,r\nfilm,10,20\nuser,,\n7,4,3\n2,5,\n", "4 3; 5 NaN", "lines 1 to 3 as a header"},
        {",u,v\n,mean,max\ng,,\na,2,6\nb,4,8\n", "2 6; 4 8", "lines 1 to 3 as a header"},
        {"...1,a\n4,1.5\n9,2\n", "1.5; 2", NULL},
        {"\"\",\"3\",\"5\"\n\"8\",1,8\n\"6\",2,4\n", "1 8; 2 4", NULL},
        {"rownames,a\n4,1.5\n9,2\n", "1.5; 2", NULL},
        {"Unnamed: 0,7\n4,1.5\n9,2\n", "1.5; 2", NULL},
        {"user,10,32\nu1,1.5,2.5\nu2,3.5,4.5\n", "1.5 2.5; 3.5 4.5", NULL},
    };
    assert_files(*state, "t.csv", cases);
}

static void names_the_cure_for_a_doubt(void **state) {
    static const FileCase cases[] = {
        {",1,2\n5,3,4\n", "NaN 1 2; 5 3 4", "\"header\": true"},
        {",2.5,1\n5.5,3,4\n0.5,6,7\n", "NaN 2.5 1; 5.5 3 4; 0.5 6 7", "\"header\": true"},
        {"land,2020,2021\na,1.5,2\n", "1.5 2", "\"header\": false"},
        {"0,1,2\n5,6,8\n", "0 1 2; 5 6 8", "if it is a header, set \"header\": true"},
        {"0\n1.5\n2.5\n", "0; 1.5; 2.5", "\"header\": true"},
        {"about 7\n1.5\n2.5\n", "1.5; 2.5", "\"header\": false"},
        {"Our report\n\"\"\n1.5\n2.5\n", "1.5; 2.5", "\"header\": true"},
        {"0.1,7\n0.2,3\n0.3,9\n0.4,1\n", "0.1 7; 0.2 3; 0.3 9; 0.4 1", "\"index\": true"},
        {"5,3\n7.5,1,2\n2.5,4,4\n", NULL, "if it holds names, set \"header\": true"},
        {"g,a,a\nk,1,2\nx,3,4\n", "1 2; 3 4", "if the header has more rows"},
        {",Unnamed: 0,a\n0,7,1.5\n1,9,2\n", "7 1.5; 9 2", "if it is an index too"},
        {",,a\nx,2001,1.5\ny,2001,2\n", "2001 1.5; 2001 2", "if it is an index too"},
        {",X,a\n1,1,5\n2,2,7\n3,3,4\n4,4,4\n", "1 5; 2 7; 3 4; 4 4", "if it is an index too"},
        {",2,3\n4,5.25,6\n7,8,9.5\n", "NaN 2 3; 4 5.25 6; 7 8 9.5", "\"header\": true"},
        {",49,66\n35,27,\n86,46,87\n", "NaN 49 66; 35 27 NaN; 86 46 87", "\"header\": true"},
        {",2,5,8\n3,4,4,9\n4,1,2,2\n7,9,1,3\n9,1,1,1\n", "4 4 9; 1 2 2; 9 1 3; 1 1 1",
         "\"header\": false"},
        {"lead,zinc\n<0.5,2\n<0.5,1\n", "2; 1", "column 'lead' as labels, though it holds '<0.5'"},
        {"r,z\n#DIV/0!,2\n#DIV/0!,1\n#DIV/0!,4\n0.5,7\n", "2; 1; 4; 7", "it holds '#DIV/0!'"},
        {",,9.5,8.5\n1,4,1,2\n1,7,3,4\n", "NaN NaN 9.5 8.5; 1 4 1 2; 1 7 3 4", "\"header\": true"},
        {"Kiln two\n---\nt u\n--- ---\n1 2\n", "1 2", "with the names 't u'"},
        {"Rate,9\nGain,2\nt,u\n1,2\n3,4\n5,6\n", NULL, "give its \"lines\""},
        {"a,b\n1,2\n3,4\nYearly\na,b\n5,6\n", NULL, "give its \"lines\""},
        {"d,a\nMon,1\nTue,2\nWed,***\n", NULL, "under \"missing\""},
        {"x,3,4\n5,6,8\n", "5 6 8", "\"header\": false"},
        {"0,5.5\n1,3.5\n2,4\n", "0 5.5; 1 3.5; 2 4", "\"index\": true"},
        {"userId,a\n9,5\n4,3\n7,4\n", "9 5; 4 3; 7 4", "\"index\": true"},
        {"x\n1 5.5\n2 3.5\n", "5.5; 3.5", "\"index\": false"},
        {"Results\n1.5,5\n0.5,3\n", "1.5 5; 0.5 3", "as a title"},
        {"sex,a\nM,1\nF,2\nM,3\n", "1; 2; 3", "\"categories\""},
        {"user,10,32\n1,4,3\n2,5,1\n", NULL, "set \"header\": true"},
        {"a,b,c\n1,x,2\n3,y,4\n", NULL, "in column 'b' is not a number; list a column of words"},
    };
    assert_files(*state, "t.csv", cases);
}

static void tells_labels_from_comments(void **state) {
    static const FileCase cases[] = {
        {",a\nout,1\n% idle,2\n# of firms,3\n", "1; 2; 3", "line 3, '% idle,2', as a row"},
        {",a\n% idle,2\n% busy,3\n", "2; 3", "as a row"},
        {",a\nout,1\n# a remark\n# one, two\nin,2\n", "1; 2", NULL},
        {"1,2\n# 3,4\n5,6\n", "1 2; 5 6", NULL},
        {"a;b\n#NV;1\n#N/D;#SAKNAS!\n2;#Н/Д\n", "NaN 1; NaN NaN; 2 NaN", NULL},
        {"#NA marks a gap\n1,2\n", "1 2", NULL},
        {"1;2\n#WERT!;3\n", NULL, "line 2: '#WERT!'"},
    };
    assert_files(*state, "t.csv", cases);
}

static void reads_complex_numbers(void **state) {
    static const FileCase cases[] = {
        {"3,1.5-2i\n2j,NaN\n", "3+0j 1.5-2j; 0+2j NaN+0j", NULL},
        {" (1.0e+00+2.0e-01j)  (1e1+-2j)\n", "1+0.2j 10-2j", NULL},
        {"1 + 2im,-0-0j\n", "1+2j -0-0j", NULL},
        {"1,5+2,5i;3\n", "1.5+2.5j 3+0j", NULL},
        {"3+i,-i\n1+2J,4\n", "3+1j 0-1j; 1+2j 4+0j", NULL},
        {"i,j,Nani\n1,2,3\n", "1 2 3", NULL},
        {"1,2\n3,1+2\n", NULL, "'1+2' in column 2"},
    };
    assert_files(*state, "t.csv", cases);
}

static void refuses_rather_than_guess(void **state) {
    static const FileCase cases[] = {
        {"", NULL, "empty"},
        {"a,b\n", NULL, "no row of numbers"},
        {"1,2,3\n4,5\n6,7,8\n", NULL, "line 2: the row has 2 cells, but others have 3"},
        {"1 2\n3 4 5\n6 7\n", NULL, "line 2: the row has 3 cells"},
        {"x,2\n3,4\n", NULL, "line 1: 'x' in column 1"},
        {"1,2\nx,4\n", NULL, "line 2: 'x' in column 1"},
        {"1,2\na,b\n3,4\n", NULL, "line 2: 'a'"},
        {"1\n2\nthree\n", NULL, "line 3: 'three'"},
        {"12%,1\n13%,2\n", NULL, "'12%' in column 1"},
        {"a,12%,5%\nb,13%,6%\n", NULL, "'12%' in column 1"},
        {"1,$5\n2,$6\n", NULL, "'$5' in column 2"},
        {"1,2\n3,nil\n5,nil\n", NULL, "line 1: column 2 has a number here, but words"},
        {"1,2\n3,-\n", NULL, "'-' in column 2"},
        {"1,2\n#DIV/0!,4\n", NULL, "line 2: '#DIV/0!'"},
        {"1,2\n3,0x10\n", NULL, "'0x10'"},
        {"1,2\n3,\"4\n", NULL, "line 2"},
        {"\xD0\xCF\x11\xE0", NULL, "save the sheet as .csv"},
        {"RIFF1234WAVEfmt ", NULL, "this is WAV sound; convert it"},
        {"CDF\1", NULL, "this is NetCDF; convert"},
        {"#DIV/0!\n1.5\n2\n", NULL, "mend the formula"},
    };
    assert_files(*state, "t.csv", cases);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        FILES_TEST(finds_the_separator),
        FILES_TEST(finds_the_decimal_mark),
        FILES_TEST(reads_missing_cells_and_other_spellings),
        FILES_TEST(says_what_it_skips),
        FILES_TEST(knows_the_indices_of_pandas_and_r),
        FILES_TEST(names_the_cure_for_a_doubt),
        FILES_TEST(tells_labels_from_comments),
        FILES_TEST(reads_complex_numbers),
        FILES_TEST(refuses_rather_than_guess),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
