/* Restores GIVEN after OFF_S, and passes if it then saves WANTED and has LEFT triggers left. */
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>
#include <string.h>

#include "ictus.h"

int main(void)
{
    static const uint8_t given[] = {GIVEN}, wanted[] = {WANTED};
    static uint8_t saved[ICTUS_SAVED_BYTES];
    static ictus_state state;
    const ictus_status status = ictus_restore(&state, given, sizeof given, OFF_S);

    ictus_save(&state, saved);
    const bool is_right = status == ICTUS_OK && memcmp(saved, wanted, sizeof wanted) == 0 &&
                          ictus_triggers_left(&state) == LEFT;

    UCSR0B = _BV(TXEN0);
    for (const char *text = is_right ? "self-test passed\n" : "self-test failed\n"; *text; text++) {
        loop_until_bit_is_set(UCSR0A, UDRE0);
        UDR0 = (uint8_t)*text;
    }
    cli();
    SMCR = _BV(SE);
    sleep_cpu();
    return 0;
}
