#include "edges.h"

#include <assert.h>
#include <float.h>

#include "jobs.h"

/* The leaves are the jobs in release order. Each is in the set, or is an extra
 * that might have to follow it, or is gone. */
typedef struct pa_edge_node {
    double work, end;           /* of the set's jobs below this node; end is the earliest */
    double most_work, most_end; /* the same, with the worst single extra */
    int work_extra, end_extra;  /* those extras */
} node;

static const node empty = {0, -DBL_MAX, 0, -DBL_MAX, -1, -1};

void pa_edge_finder_init(pa_edge_finder *finder, pa_pool *pool, int count)
{
    finder->count = count;
    for (finder->first_leaf = 1; finder->first_leaf < count;)
        finder->first_leaf *= 2;
    finder->tree = PA_TAKE(pool, 2 * finder->first_leaf, node);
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

static void join(node *tree, int parent)
{
    const node *left = &tree[2 * parent], *right = left + 1;
    node both;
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

static void put_leaf(pa_edge_finder *finder, int job, node leaf)
{
    int at = finder->leaf_of[job];
    finder->tree[at] = leaf;
    while (at /= 2)
        join(finder->tree, at);
}

static void make_extra(pa_edge_finder *finder, int job)
{
    node leaf = finder->tree[finder->leaf_of[job]];
    leaf.work = empty.work;
    leaf.end = empty.end;
    leaf.work_extra = leaf.end_extra = job;
    put_leaf(finder, job, leaf);
}

static void plant(pa_edge_finder *finder, const double *processing, const double *release)
{
    int k;
    pa_sort(release, finder->count, finder->scratch, finder->order);
    for (k = 0; k < finder->first_leaf; k++) {
        node *leaf = &finder->tree[finder->first_leaf + k];
        *leaf = empty;
        if (k < finder->count) {
            int job = finder->order[k];
            finder->leaf_of[job] = finder->first_leaf + k;
            leaf->work = leaf->most_work = processing[job];
            leaf->end = leaf->most_end = release[job] + processing[job];
        }
    }
    for (k = finder->first_leaf - 1; k > 0; k--)
        join(finder->tree, k);
}

int pa_find_edges(pa_edge_finder *finder, const double *processing, double *release,
                  const double *deadline)
{
    const node *root = &finder->tree[1];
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
            put_leaf(finder, follower, empty);
        }
        make_extra(finder, last);
    }
    return 1;
}
