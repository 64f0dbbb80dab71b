/* Plays a script from memory. The host and the emulators call it alike. */
#include <stdint.h>

static const uint32_t *script;
static uint32_t *answer, given, room;

static uint32_t take(void)
{
    return *script++;
}

static void give(uint32_t word)
{
    if (given < room) {
        answer[given++] = word;
    }
}

#include "script.c"

#ifdef _WIN32
__declspec(dllexport)
#endif
/* `in` holds the room in `out`, and then the script. Returns how many words it gave. */
uint32_t sim_play(const uint32_t *in, uint32_t *out)
{
    room = in[0];
    script = &in[1];
    answer = out;
    given = 0;
    play();
    return given;
}
