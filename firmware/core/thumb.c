/* For writing Thumb assembly. */

#if ICTUS_ARM_V6M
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
