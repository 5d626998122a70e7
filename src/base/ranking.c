#include "base/ranking.h"

/* Hoare's selection. */
Index rank_highest(Index count, Ranked *items, Index wanted) {
    if (wanted >= count)
        return count;
    for (Index low = 0, high = count - 1; low < high;) {
        double pivot = items[wanted].score;
        Index i = low, j = high;
        while (i <= j) {
            while (items[i].score > pivot)
                i++;
            while (items[j].score < pivot)
                j--;
            if (i <= j) {
                Ranked held = items[i];
                items[i++] = items[j];
                items[j--] = held;
            }
        }
        low = j < wanted ? i : low;
        high = wanted < i ? j : high;
    }
    return wanted;
}
