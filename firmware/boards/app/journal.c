#include "journal.h"

#include "checksums.h"
#include "port.h"

/* A record is whole words: these, the saved bytes, and a CRC of all that. */
enum { SEQUENCE, LENGTH, HEAD_WORDS };
#define RECORD_WORDS(bytes) (HEAD_WORDS + ((bytes) + 3u) / 4u + 1u)
#define OWN_WORDS RECORD_WORDS(ICTUS_SAVED_BYTES)

/* Weak, so that a linker script that names no such place gives an empty ring. */
extern const volatile uint32_t image_journal[] __attribute__((weak));
extern const volatile uint32_t image_journal_end[] __attribute__((weak));

static uint32_t sequence; /* of the newest record */
static size_t next;       /* the word after it */

static size_t ring_words(void)
{
    const size_t bytes = (uintptr_t)image_journal_end - (uintptr_t)image_journal;

    return port_page_bytes() > 0 ? bytes / 4 : 0;
}

static bool is_record(size_t at)
{
    const size_t room = ring_words() - at, bytes = image_journal[at + LENGTH];

    return bytes > 0 && bytes < 4 * room && RECORD_WORDS(bytes) <= room &&
           ictus_crc_8(0, &image_journal[at], 4 * RECORD_WORDS(bytes)) == ICTUS_INTACT_CRC;
}

const uint8_t *journal_read(size_t *bytes)
{
    const uint8_t *newest = NULL;

    *bytes = 0;
    for (size_t at = 0; at + HEAD_WORDS < ring_words(); at++) {
        if (image_journal[at + SEQUENCE] > sequence && is_record(at)) {
            sequence = image_journal[at + SEQUENCE];
            *bytes = image_journal[at + LENGTH];
            newest = (const uint8_t *)&image_journal[at + HEAD_WORDS];
            next = at + RECORD_WORDS(*bytes);
        }
    }
    return newest;
}

/* After the newest record or, if a write was cut short there, on the next page. */
static size_t free_place(size_t page_words)
{
    size_t at = next;
    bool is_erased = true;

    for (; at % page_words != 0; at++) {
        is_erased = is_erased && image_journal[at] == UINT32_MAX;
    }
    at = is_erased ? next : at;
    return at + OWN_WORDS <= ring_words() ? at : 0;
}

static uint32_t word_of(const uint8_t *saved, size_t first)
{
    uint32_t word = 0;

    for (size_t i = 0; i < 4 && first + i < ICTUS_SAVED_BYTES; i++) {
        word |= (uint32_t)saved[first + i] << 8 * i;
    }
    return word;
}

bool journal_write(const uint8_t *saved)
{
    const size_t page_words = port_page_bytes() / 4;

    /* In a smaller ring, erasing for one record could reach the one before. */
    if (page_words == 0 || ring_words() < 3 * OWN_WORDS + 2 * page_words) {
        return false;
    }
    const size_t start = free_place(page_words);
    uint32_t crc = 0;

    for (size_t i = 0; i < OWN_WORDS; i++) {
        const volatile uint32_t *const place = &image_journal[start + i];
        const uint32_t word = i == SEQUENCE       ? sequence + 1
                              : i == LENGTH       ? ICTUS_SAVED_BYTES
                              : i < OWN_WORDS - 1 ? word_of(saved, 4 * (i - HEAD_WORDS))
                                                  : crc;

        if ((start + i) % page_words == 0) {
            port_erase((uintptr_t)place);
        }
        port_write((uintptr_t)place, word);
        if (*place != word) {
            return false;
        }
        crc = ictus_crc(crc, word, 4);
    }
    sequence++;
    next = start + OWN_WORDS;
    return true;
}
