/* What passes between the application and the start-up code of a CPU family. */
#ifndef CPU_INCLUDED
#define CPU_INCLUDED

void cpu_mask_interrupts(void);
void cpu_unmask_interrupts(void);

/* Prepares RAM and calls main. It needs only a stack. */
void runtime_start(void);

/* Where a CPU fault ends. */
void runtime_halt(void);

int main(void);

#endif
