/* QEMU's 32-bit RISC-V "virt" machine. The serial line is its 16550 UART.
 * It has no LEDs, so the UART's DTR line shows an alarm, RTS a broken detector and OUT1 a blind one.
 * A trigger is a pulse on OUT2. */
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
#define TIME (*(volatile uint64_t *)0x0200BFF8u)
#define TIME_COMPARE (*(volatile uint64_t *)0x02004000u)

enum { UART_IRQ = 10, EXTERNAL_INTERRUPTS = 1 << 11, TIMER_INTERRUPTS = 1 << 7 };
enum { TIMER_HZ = 10000000 };
enum { EIGHT_BITS = 3, FIFO_OF_14 = 0xC1, ON_RECEIVE = 1, RX_READY = 1, TX_EMPTY = 0x20 };
enum { PAGE_BYTES = 1024, PULSE_TURNS = 1000 };
enum { SEND_POLLS = 1000000 }; /* far longer than a byte takes */
enum { DTR = 1, RTS = 2, OUT1 = 4, OUT2 = 8 };

void port_start(void)
{
    UART_LINE_CONTROL = EIGHT_BITS;
    UART_FIFO_CONTROL = FIFO_OF_14;
    UART_INTERRUPTS = ON_RECEIVE;
    PLIC_PRIORITY(UART_IRQ) = 1;
    PLIC_THRESHOLD = 0;
    PLIC_ENABLE = 1u << UART_IRQ;
    TIME_COMPARE = TIME + TIMER_HZ;
    __asm__ volatile("csrs mie, %0" : : "r"(EXTERNAL_INTERRUPTS | TIMER_INTERRUPTS));
}

void port_interrupt(void)
{
    const uint32_t irq = PLIC_CLAIM;

    if (TIME >= TIME_COMPARE) {
        TIME_COMPARE += TIMER_HZ;
        app_on_tick();
    }
    while (UART_LINE_STATUS & RX_READY) {
        app_on_byte(UART_DATA);
    }
    PLIC_CLAIM = irq;
}

void port_signal(port_status status)
{
    UART_MODEM_CONTROL = status == SIGNAL_ALARM    ? DTR
                         : status == SIGNAL_BROKEN ? RTS
                         : status == SIGNAL_BLIND  ? OUT1
                                                   : 0;
}

bool port_shows_blind(void)
{
    return true;
}

void port_trigger(void)
{
    UART_MODEM_CONTROL |= OUT2;
    for (volatile int turns = 0; turns < PULSE_TURNS; turns++) {
    }
    UART_MODEM_CONTROL &= (uint8_t)~OUT2;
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

size_t port_page_bytes(void)
{
    return PAGE_BYTES;
}

/* What stands for flash on this board is RAM, which outlasts a reset but not a power cut. */
void port_erase(uintptr_t address)
{
    for (size_t i = 0; i < PAGE_BYTES; i += 4) {
        port_write(address + i, UINT32_MAX);
    }
}

void port_write(uintptr_t address, uint32_t word)
{
    *(volatile uint32_t *)address = word;
}
