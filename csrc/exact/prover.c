/* The stages of a proof. */
#include "prover.h"

#include <assert.h>
#include <math.h>

/* Tests lower these, so that instances small enough for brute force reach the later stages. */
#ifndef PA_DIVE_NODES
#define PA_DIVE_NODES 50 /* a dive that has not met the bound by then seldom does */
#endif
#ifndef PA_FIRST_NODES
#define PA_FIRST_NODES 200 /* which close all but packed instances */
#endif

#define TURN_NODES 16 /* of the tree, and then of the probe: few, so that they share their gains \
                       */
#define FIRST_PATIENCE 64 /* nodes. A target well under the optimum is refuted in fewer */
#define MOST_ADDED_PATIENCE 1000000L /* which keeps the count far from overflowing */
#define LEAP_GROWTH 2 /* after a success; a failure costs more, so the leap then shrinks faster */
#define LEAP_SHRINKAGE 4
#define LEAPS_IN_THE_GAP 16 /* the beam's least leap after a success, so that it does not creep */
#define BEAM_GROWTH 4       /* so that all the narrower beams cost less than the last */

static void enter(pa_prover *prover, pa_stage stage)
{
    pa_bracket *bracket = prover->bracket;
    prover->stage = stage;
    prover->steps = 0;
    switch (stage) {
    case PA_DIVING:
        pa_tree_init(&prover->tree, bracket);
        break;
    case PA_BRANCHING:
        pa_tree_plant(&prover->tree, HUGE_VAL);
        break;
    case PA_BISECTING:
        pa_bisection_init(&prover->bisection, bracket);
        break;
    case PA_PROBING:
        pa_tree_init(&prover->probe, bracket);
        prover->tree.thorough = prover->probe.thorough = 1;
        prover->probe_patience = FIRST_PATIENCE;
        pa_tree_plant(&prover->tree, HUGE_VAL);
        break;
    case PA_PROGRAMMING:
        pa_extender_init(&prover->extender, bracket);
        pa_beam_init(&prover->beam, &prover->extender);
        pa_beam_start(&prover->beam, PA_AIM(bracket), 1);
        break;
    case PA_ENUMERATING:
        pa_enumeration_init(&prover->enumeration, &prover->extender);
        break;
    }
}

void pa_prover_init(pa_prover *prover, pa_bracket *bracket)
{
    prover->bracket = bracket;
    enter(prover, bracket->ticks.problem.changeovers.times ? PA_BISECTING : PA_DIVING);
}

/* The probe's ceiling leaps further over the bound while that pays, and falls back when not. */
static void probe(pa_prover *prover)
{
    pa_bracket *bracket = prover->bracket;
    if (prover->probe_nodes++ == 0) {
        prover->leap = PA_MIN(prover->leap, floor((PA_AIM(bracket) - bracket->lower) / 2));
        assert(prover->leap >= 0); /* a ceiling under the bound would refute nothing new */
        pa_tree_plant(&prover->probe, bracket->lower + prover->leap);
    } else if (!pa_tree_step(&prover->probe)) {
        prover->leap = LEAP_GROWTH * prover->leap + bracket->ticks.least_gain;
        prover->probe_nodes = 0;
    } else if (prover->probe_nodes > prover->probe_patience && prover->leap > 0) {
        prover->leap = floor(prover->leap / LEAP_SHRINKAGE);
        prover->probe_patience += PA_MIN(prover->probe_patience / 2, MOST_ADDED_PATIENCE);
        prover->probe_nodes = 0;
    }
    prover->probe_nodes = PA_MIN(prover->probe_nodes, prover->probe_patience + 1);
}

/* The target leaps further under the best while sequences are found. Where even the least leap
 * finds none, the beam widens. */
static void programme(pa_prover *prover)
{
    pa_bracket *bracket = prover->bracket;
    pa_beam *beam = &prover->beam;
    pa_beam_state state;
    int width = beam->width;
    if (pa_extender_prepare(&prover->extender) || (state = pa_beam_step(beam)) == PA_BEAM_RUNNING ||
        PA_IS_CLOSED(bracket))
        return;
    if (state == PA_BEAM_FOUND) {
        prover->leap = PA_MAX(LEAP_GROWTH * prover->leap,
                              ceil((bracket->upper - bracket->lower) / LEAPS_IN_THE_GAP));
    } else if (prover->leap > 0) {
        prover->leap = state == PA_BEAM_REFUTED ? floor(prover->leap / LEAP_SHRINKAGE) : 0;
    } else if (width < beam->widest) {
        width = PA_MIN(BEAM_GROWTH * width, beam->widest);
    } else {
        enter(prover, PA_ENUMERATING);
        return;
    }
    prover->leap = PA_MIN(prover->leap, floor((PA_AIM(bracket) - bracket->lower) / 2));
    assert(prover->leap >= 0); /* or a sequence within the target would be no gain */
    pa_beam_start(beam, PA_AIM(bracket) - prover->leap, width);
}

void pa_prover_step(pa_prover *prover)
{
    long steps = prover->steps = (prover->steps + 1) % (1L << 30);
    assert(!PA_IS_CLOSED(prover->bracket));
    switch (prover->stage) {
    case PA_DIVING:
        if (steps == PA_DIVE_NODES || !pa_tree_dive(&prover->tree))
            enter(prover, PA_BRANCHING);
        break;
    case PA_BRANCHING:
        if (pa_tree_step(&prover->tree) && steps == PA_FIRST_NODES)
            enter(prover, PA_BISECTING);
        break;
    case PA_BISECTING:
        if (!pa_bisection_step(&prover->bisection))
            enter(prover,
                  prover->bracket->ticks.problem.changeovers.times ? PA_PROGRAMMING : PA_PROBING);
        break;
    case PA_PROBING:
        if (steps / TURN_NODES % 2)
            pa_tree_step(&prover->tree);
        else
            probe(prover);
        break;
    case PA_PROGRAMMING:
        programme(prover);
        break;
    case PA_ENUMERATING:
        pa_enumeration_step(&prover->enumeration);
        break;
    }
}
