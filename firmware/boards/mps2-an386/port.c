/* Arm's MPS2 board with the AN386 image (Cortex-M4). The serial line is UART 0.
 * User LED 0 shows an alarm, and LED 1 a broken detector. */
#include "../app/port.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define UART_DATA REGISTER(0x40004000u)
#define UART_STATE REGISTER(0x40004004u)
#define UART_CTRL REGISTER(0x40004008u)
#define UART_INTCLEAR REGISTER(0x4000400Cu)
#define UART_BAUDDIV REGISTER(0x40004010u)
#define LEDS REGISTER(0x40028000u)
#define NVIC_ENABLE REGISTER(0xE000E100u)

enum { CLOCK_HZ = 25000000, BAUD = 115200, UART_RX_IRQ = 0 };
enum { TX_FULL = 1, RX_FULL = 2, RX_INTERRUPT = 2, TX_ON = 1, RX_ON = 2, RX_INTERRUPT_ON = 8 };
enum { SEND_POLLS = 1000000 }; /* far longer than a byte takes */
enum { ALARM_LED = 1, BROKEN_LED = 2 };

void port_start(void)
{
    UART_BAUDDIV = CLOCK_HZ / BAUD;
    UART_CTRL = TX_ON | RX_ON | RX_INTERRUPT_ON;
    NVIC_ENABLE = 1u << UART_RX_IRQ;
}

void port_interrupt(void)
{
    UART_INTCLEAR = RX_INTERRUPT;
    while (UART_STATE & RX_FULL) {
        app_on_byte((uint8_t)UART_DATA);
    }
}

void port_signal(port_status status)
{
    LEDS = status == SIGNAL_ALARM ? ALARM_LED : status == SIGNAL_BROKEN ? BROKEN_LED : 0;
}

void port_sleep(void)
{
    __asm__ volatile("wfi" ::: "memory");
}

void port_send(uint8_t byte)
{
    for (int polls = 0; polls < SEND_POLLS && UART_STATE & TX_FULL; polls++) {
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
