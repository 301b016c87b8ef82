#include "force/linking.h"

#include "force/spinor.h"

/* Each vertex has the cross ratio <a b><a' b'> / <a b'><a' b> of its four tangents. The ratios multiply to 1,
 * so their principal arguments add up to whole turns. Those are counted, with no logarithm, as the times that
 * the running product passes the negative real axis. */
static int passes_negative_axis(double complex product, double complex factor, double complex next) {
    const bool was_above = cimag(product) >= 0;
    const bool is_above = cimag(next) >= 0;
    const bool turns_left = cimag(factor) >= 0;
    if (was_above && turns_left && !is_above)
        return 1;
    return !was_above && !turns_left && is_above ? -1 : 0;
}

/* The turns of <a b> / <a' b>, for the tangents a' and a at one kink, as b goes round the other mover. */
static int64_t turns_at_kink(const lb_spinor *before, const lb_spinor *after, const lb_spinor *other,
                             size_t count) {
    double complex last = lb_bracket(after, &other[count - 1]) * conj(lb_bracket(before, &other[count - 1]));
    int64_t turns = 0;

    for (size_t l = 0; l < count; l++) {
        const double complex next = lb_bracket(after, &other[l]) * conj(lb_bracket(before, &other[l]));
        turns += passes_negative_axis(last, next * conj(last), next);
        last = next;
    }
    return turns;
}

bool lb_signed_crossings(const lb_loop *polygon, int64_t *count) {
    const lb_mover *minus = &polygon->mover[LB_MINUS];
    const lb_mover *plus = &polygon->mover[LB_PLUS];
    LB_OWNED lb_spinor *other = malloc(plus->count * sizeof *other);
    if (!other)
        return false;
    for (size_t l = 0; l < plus->count; l++)
        other[l] = lb_spinor_of(&plus->segment[l]);

    *count = 0;
    for (size_t k = 0; k < minus->count; k++) {
        const lb_spinor before = lb_spinor_of(&minus->segment[(k + minus->count - 1) % minus->count]);
        const lb_spinor after = lb_spinor_of(&minus->segment[k]);
        *count += turns_at_kink(&before, &after, other, plus->count);
    }
    return true;
}
