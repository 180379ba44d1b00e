#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "pyaco.h"

static double uniform(void *unused)
{
    return rand() / (RAND_MAX + 1.0);
}

int main(void)
{
    static const double release[] = {0, 0};
    static const pyaco_mode modes[] = {{0, 0, 0, 30}, {1, 0, 0, 75}, {1, 1, 0, 60}};
    static const pyaco_link links[] = {{0, 1, 0}};
    static const pyaco_order orders[] = {{1, -1, 80, 2}};
    static const pyaco_machine machines[] = {{-1, -1, -1, 0}, {-1, -1, -1, 0}};
    static const pyaco_shop_data data = {PYACO_TARDINESS, 2, 3, 1, 1, 2, 0, 0, 0,
                                         release, modes, links, orders, machines};
    pyaco_shop_options options = {1, -HUGE_VAL, 0, 1};
    pyaco_random random = {uniform, NULL};
    pyaco_shop *shop;
    pyaco_search *search = NULL;
    pyaco_error error = pyaco_shop_create(&data, &shop);

    if (!error)
        error = pyaco_shop_search_create(shop, &options, NULL, random, &search);
    while (!error && pyaco_progress_of(search)->state == PYACO_RUNNING)
        error = pyaco_advance(search, 100000);
    if (!error)
        printf("tardiness %g, with mode %d last\n", pyaco_progress_of(search)->best,
               pyaco_best_sequence(search)[1]);
    pyaco_free(search);
    pyaco_shop_free(shop);
    return error != PYACO_OK;
}
