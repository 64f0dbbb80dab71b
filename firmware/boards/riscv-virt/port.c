/* QEMU's 32-bit RISC-V "virt" machine. The serial line is its 16550 UART.
 * It has no LEDs, so the UART's DTR line shows an alarm, and RTS a broken detector. */
#include "../app/port.h"

#define UART(offset) (*(volatile uint8_t *)(0x10000000u + (offset)))
#define UART_DATA UART(0)
#define UART_INTERRUPTS UART(1)
#define UART_FIFO_CONTROL UART(2)
#define UART_LINE_CONTROL UART(3)
#define UART_MODEM_CONTROL UART(4)
#define UART_LINE_STATUS UART(5)
#define PLIC(offset) (*(volatile uint32_t *)(0x0C000000u + (offset)))
#define PLIC_PRIORITY(irq) PLIC(4u * (irq))
#define PLIC_ENABLE PLIC(0x2000u)
#define PLIC_THRESHOLD PLIC(0x200000u)
#define PLIC_CLAIM PLIC(0x200004u)

enum { UART_IRQ = 10, EXTERNAL_INTERRUPTS = 1 << 11 };
enum { EIGHT_BITS = 3, FIFO_OF_14 = 0xC1, ON_RECEIVE = 1, RX_READY = 1, TX_EMPTY = 0x20 };
enum { SEND_POLLS = 1000000 }; /* far longer than a byte takes */
enum { DTR = 1, RTS = 2 };

void port_start(void)
{
    UART_LINE_CONTROL = EIGHT_BITS;
    UART_FIFO_CONTROL = FIFO_OF_14;
    UART_INTERRUPTS = ON_RECEIVE;
    PLIC_PRIORITY(UART_IRQ) = 1;
    PLIC_THRESHOLD = 0;
    PLIC_ENABLE = 1u << UART_IRQ;
    __asm__ volatile("csrs mie, %0" : : "r"(EXTERNAL_INTERRUPTS));
}

void port_interrupt(void)
{
    const uint32_t irq = PLIC_CLAIM;

    while (UART_LINE_STATUS & RX_READY) {
        app_on_byte(UART_DATA);
    }
    PLIC_CLAIM = irq;
}

void port_signal(port_status status)
{
    UART_MODEM_CONTROL = status == SIGNAL_ALARM ? DTR : status == SIGNAL_BROKEN ? RTS : 0;
}

void port_sleep(void)
{
    __asm__ volatile("wfi" ::: "memory");
}

void port_send(uint8_t byte)
{
    for (int polls = 0; polls < SEND_POLLS && !(UART_LINE_STATUS & TX_EMPTY); polls++) {
    }
    UART_DATA = byte;
}

/* What stands for flash on this board is RAM, so only a slot's first word needs erasing. */
void port_erase(uintptr_t address)
{
    port_write(address, UINT32_MAX);
}

void port_write(uintptr_t address, uint32_t word)
{
    *(volatile uint32_t *)address = word;
}
