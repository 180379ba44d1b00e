/* The annealer's neighbourhood. A step, or a run of steps on one machine, goes to another place or
 * machine, or changes places with another. A whole order goes earlier or later, or changes places
 * with another. What a moved step waits for, or what waits for it, is dragged along. */
#ifndef PA_MOVES_H
#define PA_MOVES_H

#include "roulette.h"
#include "../trials/trial.h"

typedef struct {
    pa_trial *trial;
    pyaco_search *search;
    pa_roulette roulette;
    pa_shop_move move;
    int subject;      /* the step to move, or -1 to draw one */
    int kind;         /* of this move, for the roulette */
    int side;         /* -1 for earlier, 1 for later */
    int keeps_blocks; /* together, where longest waits tie steps into some */
    int reach;        /* how many steps on a machine it passes */
} pa_move_drawer;

void pa_move_drawer_init(pa_move_drawer *drawer, pa_trial *trial, pyaco_search *search);

/* Fills drawer->move. False if the draw came to nothing. */
int pa_draw_shop_move(pa_move_drawer *drawer);

/* Fills it with one step's move to a mode and a place. False if its links cannot follow. */
int pa_aim_shop_move(pa_move_drawer *drawer, int step, int mode, double place);

#endif
