/* Keeps model images in two slots of flash: the running one, and the next while it arrives.
 * Firmware that is not loadable has only its own model, and takes no image. */
#ifndef STORE_INCLUDED
#define STORE_INCLUDED

#include "checksums.h"

#define STORE_TOO_BIG 8u /* a status beyond those of ictus_load */

typedef struct {
    uint32_t id, checksum, is_loadable;
} store_model;

/* Initialises the state with the stored image or, if none was ever stored, any built-in model.
 * Nothing stands in for a damaged image, as any other model may be another patient's.
 * With no model to run, the id is 0. */
void store_start(ictus_state *state);
store_model store_running(void);

/* Parts come in order, from offset 0, in whole words. Both return 0, or a status that says why not.
 * Only an image that has loaded is marked as the newest, so a cut line or power loses nothing. */
uint32_t store_part(uint32_t offset, const uint32_t *words, size_t count);
uint32_t store_end(ictus_state *state, uint32_t bytes);

#endif
