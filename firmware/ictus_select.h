/* Medians without sorting. */
#ifndef ICTUS_SELECT_H
#define ICTUS_SELECT_H

#include "ictus_fixed.h"

/* Returns the value that sorting would put at `wanted`, and puts it there, none larger before it. */
uint16_t ictus_select(uint16_t *values, int count, int wanted);

#endif
