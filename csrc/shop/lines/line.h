/* A plain line: every order passes the same machines in turn, and only the last end counts. With
 * one sequence of orders for all machines, all the places for one more can be timed at once. */
#ifndef PA_LINE_H
#define PA_LINE_H

#include "../model/chains.h"

typedef struct {
    const pyaco_shop *shop;
    int orders, stages;
    pa_chains routes;
    double *times;         /* by order, and then by stage */
    double *heads, *tails; /* by place, and then by stage */
    /* If no order may wait: how long after one's start another can start, by order and order. One
     * more order, of no length, stands before and after all. Else it is NULL. */
    double *gaps;
} pa_line;

/* False if the shop is no plain line. May leave the pool failed. */
int pa_line_init(pa_line *line, pa_pool *pool, const pyaco_shop *shop);

/* Puts an order among the `count` of a sequence where all end soonest. Returns that end. */
double pa_insert_best(pa_line *line, int *sequence, int count, int order);

/* What that takes. */
double pa_insertion_work(const pa_line *line);

#endif
