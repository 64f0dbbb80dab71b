/* Each push has a heap block of its own size, so that ASan sees a read past either end. */
#include <stdio.h>
#include <stdlib.h>
#include "ictus.h"

int main(int argc, char **argv)
{
    for (int signal = 1; signal < argc; signal++) {
        FILE *file = fopen(argv[signal], "rb");
        ictus_state state;

        ictus_init(&state);
        while (!feof(file)) {
            size_t room = 1 + rand() % 40, taken = 0;
            int16_t *frames = malloc(room * 2 * ICTUS_CHANNELS);
            size_t count = fread(frames, 2 * ICTUS_CHANNELS, room, file);

            while (taken < count) {
                ictus_decision made;

                taken += ictus_push(&state, frames + taken * ICTUS_CHANNELS, count - taken, &made);
                if (made.ready) {
                    printf("%ld\n", (long)made.score);
                }
            }
            free(frames);
        }
        fclose(file);
    }
    return !ictus_self_test();
}
