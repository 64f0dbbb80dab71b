/* For writing Thumb assembly. */
#pragma once
#include "base/platform.h"

#if ICTUS_ARM_V6M
/* Whatever the options, the compiler must add nothing to a function that is all assembly. */
#if defined(__has_attribute) && __has_attribute(no_stack_protector)
#define NAKED __attribute__((naked, noinline, no_instrument_function, no_stack_protector))
#else
#define NAKED __attribute__((naked, noinline, no_instrument_function))
#endif

#define TEXT(tokens) #tokens
#define OP(...) #__VA_ARGS__ "\n\t"
#define NUMBER(name, value) ".set .L" #name ", " TEXT(value) "\n\t"

#define SET(reg, value) \
    ".if " #value " < 256\n\t" \
    "movs " #reg ", #" #value "\n\t" \
    ".else\n\t" \
    "ldr " #reg ", =" #value "\n\t" \
    ".endif\n\t"
#endif
