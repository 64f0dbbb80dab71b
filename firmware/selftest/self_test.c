/* The self-test. */
#include "selftest/checks.h"

bool ictus_self_test(void)
{
    ictus_state state;

    return ictus_self_test_in(&state);
}

bool ictus_self_test_in(ictus_state *state)
{
    const bool passed = ictus_passes_checks(state);

    ictus_init(state);
    return passed;
}
