/* The prices of the working time of a machine and its twins, in buckets. Time is free beyond the
 * last. All times here count in buckets, from the begin of the first. */
#ifndef PA_TARIFF_H
#define PA_TARIFF_H

#include "../model/shop.h"

typedef struct {
    int buckets;
    int machines;        /* that share it */
    double begin, width; /* of the first bucket, in working time */
    double least_step;   /* so that a price can rise from 0 */
    double *loads;       /* by bucket: of the steps that are booked */
    double *pressures;   /* by bucket: how far, and which way, those would move its price */
    double *base, *mean; /* the prices after the last round, and their running mean */
    double *prices;      /* those that are posted, */
    double *fees;        /* and their sum before each bucket */
    int is_stale;        /* the loads have changed since */
} pa_tariff;

/* How fast the prices move. Both shrink as the rounds go on. */
typedef struct {
    double step; /* the share by which a double load raises a price */
    double blur; /* the buckets over which a load is spread, at least 1 */
} pa_pace;

static PA_INLINE double pa_fee_until(const pa_tariff *tariff, double time)
{
    int bucket = (int)PA_MIN(time, tariff->buckets);
    return tariff->fees[bucket] + (time - bucket) * tariff->prices[bucket];
}

/* May leave the pool failed. */
void pa_tariff_init(pa_tariff *tariff, pa_pool *pool, int buckets);

/* Adds a step to the loads so many times: 1, or -1 to take it out. */
void pa_load_tariff(pa_tariff *tariff, double start, double end, int times);

/* Posts the prices that the next round would have if the loads stayed as they are. So the orders of
 * one round make way for each other, and do not all rush to the same cheap hour. */
void pa_post_foreseen(pa_tariff *tariff, pa_pace pace);

/* After a round: moves the prices by the loads, gives them that share in the mean, and posts it. */
void pa_post_mean(pa_tariff *tariff, pa_pace pace, double share);

#endif
