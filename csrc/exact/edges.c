/* Edge finding, on a Theta-Lambda tree. */
#include "edges.h"

#include <assert.h>
#include <float.h>

#include "../model/jobs.h"

/* The leaves are the jobs in release order. Each is in the set, or is an extra
 * that might have to follow it, or is gone. */
typedef struct pa_edge_node {
    double work, end;           /* of the set's jobs below this node; end is the earliest */
    double most_work, most_end; /* the same, with the worst single extra */
    int work_extra, end_extra;  /* those extras */
} edge_node;

static const edge_node empty_node = {0, -DBL_MAX, 0, -DBL_MAX, -1, -1};

void pa_edge_finder_init(pa_edge_finder *finder, pa_pool *pool, int count)
{
    finder->count = count;
    for (finder->first_leaf = 1; finder->first_leaf < count;)
        finder->first_leaf *= 2;
    finder->tree = PA_TAKE(pool, 2 * finder->first_leaf, edge_node);
    finder->leaf_of = PA_TAKE(pool, count, int);
    finder->order = PA_TAKE(pool, count, int);
    finder->scratch = PA_TAKE(pool, count, pa_keyed);
}

static void keep_greater(double *most, int *extra, double value, int its_extra)
{
    if (value > *most) {
        *most = value;
        *extra = its_extra;
    }
}

static void join_children(edge_node *tree, int parent)
{
    const edge_node *left = &tree[2 * parent], *right = left + 1;
    edge_node both;
    both.work = left->work + right->work;
    both.end = PA_MAX(left->end + right->work, right->end);
    both.most_work = left->most_work + right->work;
    both.work_extra = left->work_extra;
    keep_greater(&both.most_work, &both.work_extra, left->work + right->most_work,
                 right->work_extra);
    both.most_end = right->most_end;
    both.end_extra = right->end_extra;
    keep_greater(&both.most_end, &both.end_extra, left->end + right->most_work, right->work_extra);
    keep_greater(&both.most_end, &both.end_extra, left->most_end + right->work, left->end_extra);
    tree[parent] = both;
}

static void put_leaf(pa_edge_finder *finder, int job, edge_node leaf)
{
    int at = finder->leaf_of[job];
    finder->tree[at] = leaf;
    while (at /= 2)
        join_children(finder->tree, at);
}

static void make_extra(pa_edge_finder *finder, int job)
{
    edge_node leaf = finder->tree[finder->leaf_of[job]];
    leaf.work = empty_node.work;
    leaf.end = empty_node.end;
    leaf.work_extra = leaf.end_extra = job;
    put_leaf(finder, job, leaf);
}

static void plant(pa_edge_finder *finder, const double *processing, const double *release)
{
    int k;
    pa_sort(release, finder->count, finder->scratch, finder->order);
    for (k = 0; k < finder->first_leaf; k++) {
        edge_node *leaf = &finder->tree[finder->first_leaf + k];
        *leaf = empty_node;
        if (k < finder->count) {
            int job = finder->order[k];
            finder->leaf_of[job] = finder->first_leaf + k;
            leaf->work = leaf->most_work = processing[job];
            leaf->end = leaf->most_end = release[job] + processing[job];
        }
    }
    for (k = finder->first_leaf - 1; k > 0; k--)
        join_children(finder->tree, k);
}

int pa_find_edges(pa_edge_finder *finder, const double *processing, double *release,
                  const double *deadline)
{
    const edge_node *root = &finder->tree[1];
    int k;
    plant(finder, processing, release);
    pa_sort(deadline, finder->count, finder->scratch, finder->order);
    for (k = finder->count - 1; k >= 0; k--) {
        int last = finder->order[k];
        if (root->end > deadline[last])
            return 0;
        while (root->most_end > deadline[last]) {
            int follower = root->end_extra;
            assert(follower >= 0);
            if (release[follower] < root->end)
                release[follower] = root->end;
            put_leaf(finder, follower, empty_node);
        }
        make_extra(finder, last);
    }
    return 1;
}
