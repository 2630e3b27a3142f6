#include "nfstrace/infer/trust.h"

#include "nfstrace/transaction.h"

/*
 * An open looks the same at any age, so it says much less than a stat. One stat is not enough: it
 * may be an open whose ACCESS the capture lost.
 */
enum { SUSPICION_STEP = 2, SUSPICION_ENOUGH = 5, SUSPICION_MAX = 24 };

/* In seconds. The usual values of the options each begin a class. */
static const uint8_t least_ages[AGE_CLASSES] = {0,  1,  2,  3,  5,  7,  10,  15,
                                                20, 25, 30, 45, 60, 90, 120, 180};

static size_t class_of(Micros age)
{
    size_t rank = 0;

    while (rank + 1 < AGE_CLASSES && least_ages[rank + 1] * SECOND <= age)
        rank++;
    return rank;
}

static void find_limit(Trust *trust)
{
    size_t rank = 0;

    while (rank < AGE_CLASSES && trust->suspicion[rank] < SUSPICION_ENOUGH)
        rank++;
    trust->limit = rank < AGE_CLASSES ? least_ages[rank] * SECOND : TIME_MAX;
}

/* What expires at one age has expired at every greater one. */
void trust_shake(Trust *trust, Micros age)
{
    for (size_t rank = class_of(age); rank < AGE_CLASSES; rank++)
        trust->suspicion[rank] =
            (uint8_t)LESSER(trust->suspicion[rank] + SUSPICION_STEP, SUSPICION_MAX);
    find_limit(trust);
}

void trust_restore(Trust *trust, Micros age)
{
    uint8_t *suspicion = &trust->suspicion[class_of(age)];

    if (*suspicion) {
        --*suspicion;
        find_limit(trust);
    }
}
