/* The price of each machine's and each unit's time: the multipliers of an augmented Lagrangian
 * relaxation of their capacities. A price rises where more is booked than there is, and else falls.
 *
 * Time is cut into buckets of one width, in which work is spread evenly. A moment is a bucket's
 * number with a fraction. Work counts in mean times, and cost in mean times of lateness of an order
 * of mean weight. All are floats, since they serve only estimates. */
#ifndef PA_MARKET_H
#define PA_MARKET_H

#include "../timing/step.h"

#define PA_MOST_BUCKETS 256
#define PA_MOST_CLAIMS 4 /* of a step: its machine, and its narrowest needs */

/* A number for each edge of a bucket, and one more so that the last can be interpolated. */
typedef float pa_curve[PA_MOST_BUCKETS + 2];

/* A machine or a unit. */
typedef struct {
    pa_curve capacity; /* in work */
    pa_curve usage;    /* the share of that which is booked */
    pa_curve price;    /* of a unit of work */
} pa_lane;

typedef struct {
    pa_lane *lane;
    float share;   /* of the step's time, or more if it takes several units */
    int is_setter; /* the step goes on while this lane is closed, and does not hold it then */
} pa_claim;

/* A mode with a unit for each need. Its first claim is on its machine. */
typedef struct {
    int mode, claim_count;
    pa_claim claims[PA_MOST_CLAIMS];
    float work;
} pa_way;

/* The buckets from `first` to `last`, both included. */
typedef struct {
    int first, last;
} pa_span;

typedef struct {
    pa_lane *lanes; /* the machines, then the units */
    int lane_count, buckets;
    double width;   /* of a bucket, in ticks */
    float crowding; /* what a price gains at once for each whole capacity that is booked */
} pa_market;

#define PA_LANE_COUNT(shop) \
    ((shop)->machine_count + ((shop)->needs ? (shop)->needs->unit_count : 0))

/* With nothing booked, and all for free. May leave the pool failed. */
void pa_market_init(pa_market *market, pa_pool *pool, const pa_layout *layout, int buckets,
                    double horizon);

/* Books a way between two moments, `times` over. With -1 it cancels that. */
void pa_book(const pa_way *way, float start, float end, float times);

/* Finds how much of a way's work gets done in each bucket, and what its claims cost there. */
void pa_find_fees(const pa_market *market, const pa_way *way, pa_span span, float *rates,
                  float *fees);

/* A step of the subgradient method. */
void pa_adjust_prices(pa_market *market, float step_size);

#endif
