/* The nRF51822 of a micro:bit v1, with no SoftDevice. */
MEMORY
{
    FLASH (rx) : ORIGIN = 0x00000000, LENGTH = 256K
    RAM (rw) : ORIGIN = 0x20000000, LENGTH = 16K
}

STACK_BYTES = 2K;
JOURNAL_BYTES = 8K;
