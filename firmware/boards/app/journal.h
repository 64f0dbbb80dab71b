/* Keeps what ictus_save gives in a ring of flash pages. A record is added after the newest, which
 * is never touched, so a power cut loses only the one being written, and the pages wear evenly. */
#ifndef JOURNAL_INCLUDED
#define JOURNAL_INCLUDED

#include "../ictus.h"

/* The newest intact record and its length, which may be another model's. NULL if there is none.
 * Call this before any write. */
const uint8_t *journal_read(size_t *bytes);

/* Adds ICTUS_SAVED_BYTES bytes. True if they read back. */
bool journal_write(const uint8_t *saved);

#endif
