/* The lines of a header that say which network and which detector a result is for. */
#ifndef LB_STAGE_CONVENTIONS_H
#define LB_STAGE_CONVENTIONS_H

#include "base/buffer.h"

void lb_describe_network(const lb_network_model *network, lb_buffer *notes);

/* The observation has been settled. */
void lb_describe_detector(const lb_observation *observation, lb_buffer *notes);
void lb_describe_confusion(const lb_observation *observation, lb_buffer *notes);

#endif
