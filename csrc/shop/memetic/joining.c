/* Putting a team's tiles together after a round. */
#include <math.h>

#include "planner.h"

/* Leaves the members' tiles, put together, in the leader's layout. Returns their cost. */
static double join_tiles(pa_planner *const *team, int members, int *joined)
{
    pa_planner *leader = team[0];
    long round = leader->search.progress.iterations - 1;
    int tile, slot;
    for (tile = 0; tile < leader->tiles; tile++) {
        const pa_layout *layout = &team[tile % members]->layout;
        pa_window window = pa_tile(leader->shop, tile, leader->tiles, round);
        for (slot = window.first; slot < window.last; slot++)
            joined[slot] = layout->nodes[layout->step_at[slot]].mode_index;
    }
    pa_layout_load(&leader->layout, joined);
    return pa_survey_layout(&leader->annealer);
}

/* Each member's gains rest on the others' tiles as they were, and on estimates beyond its horizon.
 * So the team goes on from the least costly of all the tiles together and each member's alone, or
 * from where it was if that is much better. */
void pa_join_tiles(pa_planner *const *team, int members)
{
    pa_planner *leader = team[0];
    const pyaco_shop *shop = leader->shop;
    int *chosen = leader->run.sequence, k;
    double noise = leader->annealer.temperature * sqrt((double)shop->step_count);
    double least = leader->run.cost + ROUND_NOISE * noise, cost;
    for (k = 0; k < members; k++)
        if ((cost = pa_true_cost(&team[k]->annealer)) < least) {
            least = cost;
            pa_layout_read(&team[k]->layout, chosen);
        }
    pa_layout_read(&leader->layout, leader->annealer.trial.steps);
    if (join_tiles(team, members, leader->annealer.trial.steps) > least + JOINING_NOISE * noise)
        pa_layout_load(&leader->layout, chosen);
    pa_layout_sort(&leader->layout, shop->front_count, shop->step_count);
    pa_layout_read(&leader->layout, chosen);
    pa_planner_offer(leader);
    for (k = 0; k < members; k++) {
        team[k]->tile = -1;
        if (k > 0)
            pa_layout_load(&team[k]->layout, chosen);
    }
}
