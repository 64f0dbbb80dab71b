/* Medians without sorting. */
#ifndef ICTUS_SELECT_H
#define ICTUS_SELECT_H

#include "ictus_fixed.h"

/* Puts at `wanted` the value that sorting would, with none larger before it, and returns it. */
uint16_t ictus_select(uint16_t *values, int count, int wanted);

#endif
