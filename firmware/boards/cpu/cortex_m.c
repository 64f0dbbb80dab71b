/* Start-up code for any Cortex-M. */
#include "../app/cpu.h"
#include "../app/port.h"

#define TIMES_4(entry) entry, entry, entry, entry
#define TIMES_32(entry) TIMES_4(TIMES_4(entry)), TIMES_4(TIMES_4(entry))

typedef void (*handler)(void);

extern char image_stack_top[];

void cpu_mask_interrupts(void)
{
    __asm__ volatile("cpsid i" ::: "memory");
}

void cpu_unmask_interrupts(void)
{
    __asm__ volatile("cpsie i\n isb" ::: "memory");
}

void cpu_reset(void)
{
    cpu_mask_interrupts();
#ifdef __ARM_FP /* compilers then use its registers, even for integers */
    *(volatile uint32_t *)0xE000ED88u |= 0xFu << 20; /* CPACR: full access to the FPU */
    __asm__ volatile("dsb\n isb" ::: "memory");
#endif
    runtime_start();
}

__attribute__((section(".boot"), used)) static const handler vectors[] = {
    (handler)(uintptr_t)image_stack_top,
    cpu_reset,
    TIMES_4(runtime_halt), /* NMI, the faults, SVCall and PendSV */
    TIMES_4(runtime_halt),
    TIMES_4(runtime_halt),
    runtime_halt,
    port_interrupt,           /* SysTick */
    TIMES_32(port_interrupt), /* add more if your part's interrupts go beyond 31 */
};
