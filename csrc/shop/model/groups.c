/* Union-find, over the modes of each step. */
#include "groups.h"

static int leader_of(int *leaders, int machine)
{
    while (leaders[machine] != machine)
        machine = leaders[machine] = leaders[leaders[machine]];
    return machine;
}

void pa_find_groups(const pyaco_shop *shop, int *leaders)
{
    int k;
    for (k = 0; k < shop->machine_count; k++)
        leaders[k] = k;
    for (k = 1; k < shop->mode_count; k++)
        if (shop->modes[k].step == shop->modes[k - 1].step) {
            int one = leader_of(leaders, shop->modes[k].machine);
            int other = leader_of(leaders, shop->modes[k - 1].machine);
            leaders[one] = other;
        }
    for (k = 0; k < shop->machine_count; k++)
        leaders[k] = leader_of(leaders, k);
}
