/* Checks this folder's detector against golden vectors, with nothing but a C99 compiler:
 *
 *     cc -std=c99 *.c -o run_vectors && ./run_vectors
 *
 * inputs.bin is a script of calls, and outputs.bin what the Python reference answers, both in
 * little-endian 32-bit words. It looks for them in the folder that its argument names, or else in
 * the current one. On a chip, use semihosting, or rewrite `next_word` to read them another way.
 * It returns 0 if every word is equal, 1 if not, and 2 if a file is missing or cut short. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static FILE *inputs, *outputs;
static unsigned long compared;

static uint32_t next_word(FILE *file)
{
    unsigned char bytes[4];

    if (fread(bytes, sizeof bytes, 1, file) != 1) {
        puts("FAILED: the vectors end too soon");
        exit(file == inputs ? 2 : 1);
    }
    return bytes[0] | (uint32_t)bytes[1] << 8 | (uint32_t)bytes[2] << 16 | (uint32_t)bytes[3] << 24;
}

static uint32_t take(void)
{
    return next_word(inputs);
}

static void give(uint32_t word)
{
    const uint32_t wanted = next_word(outputs);

    if (word != wanted) {
        printf("FAILED: word %lu is %08lx, not %08lx. checks.txt tells what it belongs to.\n",
               compared, (unsigned long)word, (unsigned long)wanted);
        exit(1);
    }
    compared++;
}

#include "script.c"

static FILE *open_in(const char *folder, const char *name)
{
    char path[512];
    FILE *const file =
        snprintf(path, sizeof path, "%s/%s", folder, name) < 512 ? fopen(path, "rb") : NULL;

    if (file == NULL) {
        printf("%s cannot be opened. Run this in its folder, or name that folder.\n", name);
        exit(2);
    }
    return file;
}

int main(int argc, char **argv)
{
    inputs = open_in(argc > 1 ? argv[1] : ".", "inputs.bin");
    outputs = open_in(argc > 1 ? argv[1] : ".", "outputs.bin");
    play();
    if (fgetc(outputs) != EOF) {
        puts("FAILED: the detector answered too little");
        return 1;
    }
    printf("passed: all %lu words are equal\n", compared);
    return 0;
}
