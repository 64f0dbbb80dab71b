/* The machine starts from RAM, whose first part stands for flash here. */
MEMORY
{
    FLASH (rx) : ORIGIN = 0x80000000, LENGTH = 4M
    RAM (rw) : ORIGIN = 0x80400000, LENGTH = 4M
}

STACK_BYTES = 2K;
JOURNAL_BYTES = 8K;
