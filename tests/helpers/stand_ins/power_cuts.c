/* Runs a board's journal on simulated NOR flash, and cuts the power at each step of each write,
 * over several turns of the ring. Prints the number of cuts, and the erases of each page. */
#include <assert.h>
#include <setjmp.h>
#include <stdio.h>
#include <string.h>

#include "app/journal.c"

enum { PAGE_BYTES = 1024, PAGES = 8, RECORDS = 100 };

uint32_t flash[PAGES * PAGE_BYTES / 4]; /* the linker makes this image_journal */
static unsigned erases[PAGES];
static int steps_left;
static jmp_buf power_cut;

size_t port_page_bytes(void)
{
    return PAGE_BYTES;
}

void port_erase(uintptr_t address)
{
    const bool is_cut = steps_left-- == 0;

    memset((void *)address, 0xFF, is_cut ? PAGE_BYTES / 3 : PAGE_BYTES);
    if (is_cut) {
        longjmp(power_cut, 1);
    }
    erases[(address - (uintptr_t)flash) / PAGE_BYTES]++;
}

void port_write(uintptr_t address, uint32_t word)
{
    assert(*(uint32_t *)address == UINT32_MAX);
    if (steps_left-- == 0) {
        *(uint32_t *)address = word | 0x55555555u;
        longjmp(power_cut, 1);
    }
    *(uint32_t *)address = word;
}

static bool writes(int value, int steps)
{
    uint8_t saved[ICTUS_SAVED_BYTES];

    memset(saved, value, sizeof saved);
    steps_left = steps;
    if (setjmp(power_cut)) {
        return false;
    }
    assert(journal_write(saved));
    return true;
}

static int after_boot(void)
{
    size_t bytes;

    sequence = 0;
    next = 0;
    const uint8_t *const saved = journal_read(&bytes);

    return saved != NULL && bytes == ICTUS_SAVED_BYTES ? saved[bytes - 1] : 0;
}

int main(void)
{
    static uint32_t before[sizeof flash / 4];
    static unsigned erases_before[PAGES];
    unsigned cuts = 0;

    for (int record = 1; record <= RECORDS; record++) {
        memcpy(before, flash, sizeof flash);
        memcpy(erases_before, erases, sizeof erases);
        for (int steps = 0; !writes(record, steps); steps++, cuts++) {
            assert(after_boot() == record - 1);
            assert(writes(255, -1) && after_boot() == 255);
            memcpy(flash, before, sizeof flash);
            memcpy(erases, erases_before, sizeof erases);
            (void)after_boot();
        }
        assert(after_boot() == record);
    }
    printf("%u", cuts);
    for (int page = 0; page < PAGES; page++) {
        printf(" %u", erases[page]);
    }
    return 0;
}
