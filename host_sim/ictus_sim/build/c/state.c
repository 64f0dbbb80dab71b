/* The one state that an application owns, so that a profile counts it. */
#include "ictus.h"

ictus_state sim_state;
