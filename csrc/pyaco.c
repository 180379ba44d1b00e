/* The whole core as one translation unit, so that `cc -I csrc example.c csrc/pyaco.c` builds it. */

#include "util/bitset.c"
#include "util/pool.c"
#include "util/sort.c"

#include "model/jobs.c"

#include "search/dispatch.c"
#include "search/rule.c"
#include "search/search.c"

#include "local/annealing.c"
#include "local/critical_moves.c"
#include "local/genetic.c"
#include "local/tabu.c"
#include "local/tabu_moves.c"

#include "colony/aco.c"
#include "colony/ants.c"
#include "colony/colony.c"
#include "colony/hybrid.c"
#include "colony/trail.c"
#include "colony/weights.c"

#include "exact/conflict.c"
#include "exact/edges.c"
#include "exact/exact.c"
#include "exact/windows.c"
