/* The state behind band energies. */
#include "bank.h"

typedef struct {
    ictus_bank bank;
} ictus_front;
