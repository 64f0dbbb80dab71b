/* The safe meaning of what a port leaves out: no storage, no trigger, and blind shown as broken. */
#include "port.h"

#define DEFAULT __attribute__((weak))

DEFAULT bool port_shows_blind(void)
{
    return false;
}

DEFAULT void port_trigger(void)
{
}

DEFAULT size_t port_page_bytes(void)
{
    return 0;
}

DEFAULT void port_erase(uintptr_t address)
{
    (void)address;
}

DEFAULT void port_write(uintptr_t address, uint32_t word)
{
    (void)address;
    (void)word;
}
