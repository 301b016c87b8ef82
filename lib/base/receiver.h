/* The one shape of callback. Code that makes many items hands each to a receiver, so that nothing need hold
 * them all. A status other than LB_OK stops the sender, with the reason in `report`. */
#ifndef LB_RECEIVER_H
#define LB_RECEIVER_H

#include "base/report.h"

#define LB_RECEIVER(item_type)                                                                               \
    struct {                                                                                                 \
        int (*take)(void *context, const item_type *item, lb_report *report);                                \
        void *context;                                                                                       \
        lb_report *report; /* may be NULL for a receiver that cannot fail */                                 \
    }

#define LB_SEND(receiver, item) ((receiver)->take((receiver)->context, (item), (receiver)->report))

/* Hears the fraction of a long job that is done, and a negative one at its end. {0} shows nothing. */
typedef LB_RECEIVER(double) lb_meter;

static inline void lb_meter_show(const lb_meter *meter, double fraction) {
    if (meter->take)
        (void)LB_SEND(meter, &fraction);
}

#endif
