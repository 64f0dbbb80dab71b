/* The ping-pong buffer's earlier names, for board files that were edited while it had them. */
#include "ping_pong.h"

#ifndef INBOX_HALF_FRAMES
#define INBOX_HALF_FRAMES PING_PONG_HALF_FRAMES
#endif
#define inbox_half ping_pong_half
#define inbox_put ping_pong_put
#define inbox_note_gap ping_pong_note_gap
#define inbox_peek ping_pong_peek
#define inbox_release ping_pong_release
#define inbox_clear ping_pong_clear
#define inbox_overruns ping_pong_overruns
