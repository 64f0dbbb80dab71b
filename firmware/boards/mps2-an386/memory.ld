/* The board runs from SSRAM 1, which stands for flash here. */
MEMORY
{
    FLASH (rx) : ORIGIN = 0x00000000, LENGTH = 4M
    RAM (rw) : ORIGIN = 0x20000000, LENGTH = 4M
}

STACK_BYTES = 2K;
JOURNAL_BYTES = 8K;
