#include "problem/spelling.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST_WORD = 64 };

static bool same_letter(char a, char b) {
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* The fewest insertions, deletions, substitutions and swaps of neighbours that turn a into b. */
static Index edit_distance(const char *a, const char *b) {
    Index m = (Index)strnlen(a, LONGEST_WORD), n = (Index)strnlen(b, LONGEST_WORD);
    Index cost[LONGEST_WORD + 1][LONGEST_WORD + 1] = {{0}};
    for (Index i = 0; i <= m; i++)
        for (Index j = 0; j <= n; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            cost[i][j] = index_min(index_min(cost[i - 1][j], cost[i][j - 1]) + 1,
                                   cost[i - 1][j - 1] + !same_letter(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) &&
                same_letter(a[i - 2], b[j - 1]))
                cost[i][j] = index_min(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    return cost[m][n];
}

/* A word that starts the other, as tol does tolerance, is as near as a slip of one key. */
static Index word_distance(const char *typed, const char *word) {
    size_t shorter = strnlen(typed, strlen(word));
    Index distance = edit_distance(typed, word);
    return shorter >= 3 && strncmp(typed, word, shorter) == 0 ? index_min(distance, 1) : distance;
}

void speller_offer(Speller *speller, const char *word) {
    Index distance = word_distance(speller->typed, word);
    if (!speller->nearest || distance < speller->distance) {
        speller->nearest = word;
        speller->distance = distance;
    }
    size_t used = strlen(speller->allowed);
    snprintf(speller->allowed + used, sizeof speller->allowed - used, "%s%s", used ? ", " : "",
             word);
}

Advice speller_advice(const Speller *speller) {
    Advice advice;
    if (speller->nearest && 2 * speller->distance <= (Index)strlen(speller->typed) + 1)
        snprintf(advice.text, sizeof advice.text, "did you mean \"%s\"? (choose from %s)",
                 speller->nearest, speller->allowed);
    else
        snprintf(advice.text, sizeof advice.text, "choose from %s", speller->allowed);
    return advice;
}
