/* What stands in for a C library. Stores are volatile, so that no loop here becomes a call
 * to memcpy or memset. */
#include <stddef.h>
#include <stdint.h>

#include "cpu.h"
#include "port.h"

extern uint8_t image_data[], image_data_end[], image_bss[], image_bss_end[];
extern const uint8_t image_data_in_flash[];

void *memcpy(void *to, const void *from, size_t size)
{
    volatile uint8_t *const bytes = to;

    for (size_t i = 0; i < size; i++) {
        bytes[i] = ((const uint8_t *)from)[i];
    }
    return to;
}

void *memset(void *to, int value, size_t size)
{
    volatile uint8_t *const bytes = to;

    for (size_t i = 0; i < size; i++) {
        bytes[i] = (uint8_t)value;
    }
    return to;
}

void runtime_start(void)
{
    memcpy(image_data, image_data_in_flash, (uintptr_t)image_data_end - (uintptr_t)image_data);
    memset(image_bss, 0, (uintptr_t)image_bss_end - (uintptr_t)image_bss);
    (void)main();
    runtime_halt();
}

void runtime_halt(void)
{
    cpu_mask_interrupts();
    port_signal(SIGNAL_BROKEN);
    for (;;) {
        port_sleep();
    }
}
