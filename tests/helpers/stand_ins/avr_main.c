/* Writes the self-test's verdict to the serial port. Sleep with interrupts off ends simavr. */
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>

#include "ictus.h"

typedef char int_has_16_bits[sizeof(int) == 2 ? 1 : -1];
typedef char state_is_within_its_bound[sizeof(ictus_state) <= ICTUS_STATE_BYTES ? 1 : -1];

int main(void)
{
    static ictus_state state;
    const char *text = ictus_self_test_in(&state) ? "self-test passed\n" : "self-test failed\n";

    UCSR0B = _BV(TXEN0);
    while (*text) {
        loop_until_bit_is_set(UCSR0A, UDRE0);
        UDR0 = (uint8_t)*text++;
    }
    cli();
    SMCR = _BV(SE);
    sleep_cpu();
    return 0;
}
