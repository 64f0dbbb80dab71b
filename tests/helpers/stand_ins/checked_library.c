/* A library for cffi, in which a failed assertion notes its line and goes on. */
int failed_line;
#define ICTUS_ASSERT(condition) ((condition) ? (void)0 : (void)(failed_line = __LINE__))
#include "ictus_model.c"
#include "ictus.c"

size_t state_bytes = sizeof(ictus_state), saved_bytes = ICTUS_SAVED_BYTES;
