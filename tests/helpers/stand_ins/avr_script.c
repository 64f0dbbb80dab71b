/* Plays script.bin from an AVR's flash, and says whether the answer has the CRC that it should. */
#include <avr/io.h>
#include <avr/pgmspace.h>
#include <stdint.h>

__asm__(".pushsection .progmem.data, \"a\"\n script: .incbin \"script.bin\"\n .popsection");
extern const uint32_t script[] PROGMEM;
static uint32_t place, crc;

static uint32_t take(void)
{
    return pgm_read_dword_far(pgm_get_far_address(script) + 4 * place++);
}

static void give(uint32_t word);

#include "script.c"

static void give(uint32_t word)
{
    crc = ictus_crc_8(crc, &word, sizeof word);
}

int main(void)
{
    play();
    UCSR0B = 1 << TXEN0;
    for (const char *text = crc == ANSWER_CRC ? "self-test passed\n" : "self-test failed\n"; *text;) {
        loop_until_bit_is_set(UCSR0A, UDRE0);
        UDR0 = (uint8_t)*text++;
    }
    for (;;) {
    }
}
