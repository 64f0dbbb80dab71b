/* Stands in for Zephyr's kernel, on the host: a message queue that is fed by standard input. */
#include <stdio.h>
#include <stdlib.h>

struct k_msgq {
    size_t message_bytes;
};

#define K_MSGQ_DEFINE(name, bytes, count, alignment) struct k_msgq name = {bytes}
#define K_SECONDS(seconds) (seconds)
#define printk printf

static inline int k_msgq_get(struct k_msgq *queue, void *message, int timeout)
{
    (void)timeout;
    if (feof(stdin)) { /* the input's end has already been one timeout */
        exit(0);
    }
    return fread(message, queue->message_bytes, 1, stdin) == 1 ? 0 : -1;
}
