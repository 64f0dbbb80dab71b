#include "store.h"

#include "port.h"

#ifdef ICTUS_MAX_VECTORS

#ifndef STORE_PAGE_BYTES
#define STORE_PAGE_BYTES 1024u
#endif
#define ERASED UINT32_MAX

typedef struct {
    uint32_t generation; /* written last */
    uint32_t bytes;
    uint32_t image[];
} slot;

extern const uint8_t image_store[], image_store_end[];

static const slot *running;
static uint32_t received_bytes;

static uint32_t slot_bytes(void)
{
    return (uint32_t)((uintptr_t)image_store_end - (uintptr_t)image_store) / 2;
}

static const slot *slot_at(unsigned place)
{
    return (const slot *)((uintptr_t)image_store + place * slot_bytes());
}

static const slot *spare(void)
{
    return slot_at(running == slot_at(0));
}

static bool loads(ictus_state *state, const slot *kept)
{
    return kept->generation != ERASED && kept->bytes <= slot_bytes() - sizeof *kept &&
           ictus_load(state, kept->image, kept->bytes) == ICTUS_OK;
}

void store_start(ictus_state *state)
{
    const unsigned newer = slot_at(1)->generation > slot_at(0)->generation;

    ictus_init(state);
    running = loads(state, slot_at(newer))    ? slot_at(newer)
              : loads(state, slot_at(!newer)) ? slot_at(!newer)
                                              : NULL;
}

store_model store_running(void)
{
    const ictus_image *const image = (const void *)(running ? running->image : ictus_built_in);

    return (store_model){image->model_id, ictus_crc_8(0, image, image->bytes - 4), true};
}

uint32_t store_part(uint32_t offset, const uint32_t *words, size_t count)
{
    const uintptr_t start = (uintptr_t)spare();

    if (offset == 0) {
        received_bytes = 0;
        port_erase(start);
    }
    if (offset != received_bytes) {
        return ICTUS_WRONG_LENGTH;
    }
    for (size_t i = 0; i < count; i++, received_bytes += 4) {
        const uint32_t place = sizeof(slot) + received_bytes;

        if (place >= slot_bytes()) {
            return STORE_TOO_BIG;
        }
        if (place % STORE_PAGE_BYTES == 0) {
            port_erase(start + place);
        }
        port_write(start + place, words[i]);
    }
    return ICTUS_OK;
}

uint32_t store_end(ictus_state *state, uint32_t bytes)
{
    const slot *const next = spare();
    const ictus_status status =
        bytes == received_bytes ? ictus_load(state, next->image, bytes) : ICTUS_WRONG_LENGTH;

    if (status == ICTUS_OK) {
        port_write((uintptr_t)&next->bytes, bytes);
        port_write((uintptr_t)&next->generation, running ? running->generation + 1 : 1);
        running = next;
    }
    received_bytes = 0;
    return status;
}

#else

void store_start(ictus_state *state)
{
    ictus_init(state);
}

store_model store_running(void)
{
    return (store_model){ICTUS_MODEL_ID, ictus_tables_crc(), false};
}

#endif
