/* Start-up code for one 32-bit RISC-V core in machine mode. */
#include "../app/cpu.h"
#include "../app/port.h"

void cpu_mask_interrupts(void)
{
    __asm__ volatile("csrci mstatus, 8" ::: "memory");
}

void cpu_unmask_interrupts(void)
{
    __asm__ volatile("csrsi mstatus, 8" ::: "memory");
}

static uint32_t trap_cause(void)
{
    uint32_t cause;

    __asm__ volatile("csrr %0, mcause" : "=r"(cause));
    return cause;
}

__attribute__((interrupt("machine"), aligned(4))) void cpu_trap(void)
{
    if (trap_cause() >> 31) {
        port_interrupt();
    } else {
        runtime_halt();
    }
}

__attribute__((section(".boot"), naked)) void cpu_reset(void)
{
    __asm__("la sp, image_stack_top\n"
            "la t0, cpu_trap\n"
            "csrw mtvec, t0\n"
            "tail runtime_start");
}
