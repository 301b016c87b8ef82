/* Chooses the chain of saddles for path.h. Valleys are the nodes of a graph on a cylinder, and
 * saddles its edges. Edges are added, deepest first, until one closes a cycle round the cylinder. */
#include "method/path.h"

/* A forest. Following `crossing` leads from a valley to `parent`, `shift` valleys further on. */
typedef struct {
    bool linked;
    size_t parent;
    long shift;
    lb_saddle_pass crossing;
} node;

static size_t wrap(const lb_path *path, long valley) {
    const long count = (long)path->degree;
    return (size_t)((valley % count + count) % count);
}

static lb_saddle_pass reversed(lb_saddle_pass c) {
    return (lb_saddle_pass){c.saddle, c.out, c.in};
}

/* Turns the links round so that `at` is the root of its tree. */
static void make_root(node *nodes, size_t at) {
    node link = {0};
    for (;;) {
        const node old = nodes[at];
        nodes[at] = link;
        if (!old.linked)
            return;
        link = (node){true, at, -old.shift, reversed(old.crossing)};
        at = old.parent;
    }
}

static int close_cycle(lb_path *path, const node *nodes, size_t at, lb_saddle_pass last, bool backwards,
                       lb_report *report) {
    if (!LB_RESERVE(&path->crossings, path->degree + 1))
        return LB_NO_MEMORY(report);

    lb_saddle_pass *const chain = path->crossings.item;
    size_t count = 0;
    for (chain[count++] = last; nodes[at].linked; at = nodes[at].parent)
        chain[count++] = nodes[at].crossing;

    for (size_t i = 0; backwards && 2 * i < count; i++) {
        const lb_saddle_pass early = chain[i];
        const lb_saddle_pass late = chain[count - 1 - i];
        chain[i] = reversed(late);
        chain[count - 1 - i] = reversed(early);
    }

    path->crossings.count = count;
    return LB_OK;
}

int lb_path_choose(lb_path *path, lb_report *report) {
    LB_OWNED node *nodes = calloc(path->degree, sizeof *nodes);
    if (!nodes)
        return LB_NO_MEMORY(report);

    for (size_t s = 0; s < path->saddles.count; s++)
        for (size_t leg = 1; leg < path->saddles.item[s].legs; leg++) {
            const lb_saddle_pass edge = {s, path->saddles.item[s].first_leg,
                                         path->saddles.item[s].first_leg + leg};
            const long from = path->legs.item[edge.in].valley;
            const long to = path->legs.item[edge.out].valley;
            make_root(nodes, wrap(path, from));
            long advance = to - from;
            size_t root = wrap(path, to);
            for (; nodes[root].linked; root = nodes[root].parent)
                advance += nodes[root].shift;
            if (root != wrap(path, from))
                nodes[wrap(path, from)] = (node){true, wrap(path, to), to - from, edge};
            else if (labs(advance) == (long)path->degree)
                return close_cycle(path, nodes, wrap(path, to), edge, advance < 0, report);
        }

    return LB_FAIL(report, "no chain of saddles crosses the period");
}
