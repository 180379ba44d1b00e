/* Simulated annealing of a shop, for any objective and either of its aims.
 *
 * A large shop's slots are cut into tiles, each a window of time, which are improved one at a time.
 * So a move costs no more than in a small shop, and a team's members can each take other tiles. */
#ifndef PA_SHOP_ANNEALING_H
#define PA_SHOP_ANNEALING_H

#include "moves.h"

#define PA_ALLOWANCES 128
#define PA_MOVE_DRAW_WORK 6

typedef enum { PA_FIRST_AIM, PA_SECOND_AIM } pa_aim;

typedef struct {
    pa_trial trial;
    pa_move_drawer drawer;
    double allowances[PA_ALLOWANCES]; /* quantiles of the exponential distribution */
    double temperature;
    double budget; /* the work of all who cool this plan. The caller sets it before the heat */
    double last_best, stride; /* of the worst lateness: what it was, and has lately gained */
    int timed;                /* the slots before this one have their true times */
    unsigned batches;
} pa_shop_annealer;

/* May leave the pool failed. */
void pa_shop_annealer_init(pa_shop_annealer *annealer, pyaco_search *search, pa_layout *layout);

/* Sets the cost and the temperature. `heat` falls from 1 to 0 over a cooling, and `best` is the
 * best score so far. */
void pa_set_heat(pa_shop_annealer *annealer, pa_aim aim, double heat, pa_score best);

/* How many tiles suit a shop and a team: 1, or a multiple of the members. */
int pa_tile_count(const pyaco_shop *shop, int members);

/* The slots of a tile. Their edges move from round to round. */
pa_window pa_tile(const pyaco_shop *shop, int tile, int tiles, long round);

/* After the layout was loaded. Returns the cost. */
double pa_survey_layout(pa_shop_annealer *annealer);

/* Times what lies beyond the last window too. */
double pa_true_cost(pa_shop_annealer *annealer);

/* Windows are entered from early to late. */
void pa_enter_window(pa_shop_annealer *annealer, pa_window window);

/* The most that the next move may cost, by the Metropolis rule. */
double pa_draw_allowance(pa_shop_annealer *annealer);

/* Tells the roulette what the last move took and gained. */
void pa_reward_move(pa_shop_annealer *annealer, double work, double gain);

/* Brings the flows up to date, and returns the work at which the batch should end. */
double pa_begin_batch(pa_shop_annealer *annealer);

/* Tries a batch of moves in the window, and returns the work done since the last batch. */
double pa_anneal_batch(pa_shop_annealer *annealer);

#endif
