/* What a compiler may call even in freestanding code. Linked, and counted, only if it does.
 * Stores are volatile so that these loops are not turned into calls to themselves. */
#include <stddef.h>

/* Link-time optimisation would drop one before the compiler has made its calls to it. */
#define ROUTINE __attribute__((used, weak, no_instrument_function))

/* For -fstack-protector and -finstrument-functions. */
__attribute__((used, weak)) const unsigned long __stack_chk_guard = 0xA55A0FF0;

ROUTINE void __stack_chk_fail(void)
{
    __builtin_trap();
}

ROUTINE void __cyg_profile_func_enter(void *function, void *caller)
{
    (void)function;
    (void)caller;
}

ROUTINE void __cyg_profile_func_exit(void *function, void *caller)
{
    (void)function;
    (void)caller;
}

ROUTINE void *memcpy(void *to, const void *from, size_t size)
{
    volatile unsigned char *const bytes = to;

    while (size-- > 0) {
        bytes[size] = ((const unsigned char *)from)[size];
    }
    return to;
}

ROUTINE void *memset(void *to, int value, size_t size)
{
    volatile unsigned char *const bytes = to;

    while (size-- > 0) {
        bytes[size] = (unsigned char)value;
    }
    return to;
}
