/* Detects seizures in the frames that interrupts deliver, and sleeps in between. */
#include "check.h"
#include "cpu.h"
#include "ping_pong.h"
#include "monitor.h"
#include "port.h"

/* With interrupts masked, one that comes after the test stays pending, and ends the sleep. */
static void sleep_if_idle(void)
{
    cpu_mask_interrupts();
    if (ping_pong_peek() == NULL && !check_has_request()) {
        port_sleep();
    }
    cpu_unmask_interrupts();
}

int main(void)
{
    port_start();
    cpu_unmask_interrupts();
    monitor_start();
    for (;;) {
        /* Read first, so that a request is never answered before its frames are run. */
        const bool is_asked = check_has_request();

        monitor_run();
        if (is_asked) {
            check_answer();
        }
        sleep_if_idle();
    }
}
