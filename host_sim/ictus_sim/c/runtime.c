/* What a compiler may call even in freestanding code. Linked, and counted, only if it does.
 * Stores are volatile so that these loops are not turned into calls to themselves. */
#include <stddef.h>

void *memcpy(void *to, const void *from, size_t size)
{
    volatile unsigned char *const bytes = to;

    while (size-- > 0) {
        bytes[size] = ((const unsigned char *)from)[size];
    }
    return to;
}

void *memset(void *to, int value, size_t size)
{
    volatile unsigned char *const bytes = to;

    while (size-- > 0) {
        bytes[size] = (unsigned char)value;
    }
    return to;
}
