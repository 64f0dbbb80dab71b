/* Arm's MPS2 board with the AN386 image (Cortex-M4). The serial line is UART 0.
 * User LED 0 shows an alarm, user LED 1 a broken detector, and the MCC's LED 0 a blind one.
 * A trigger is a pulse on pin 0 of GPIO 0. */
#include "../app/port.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define UART_DATA REGISTER(0x40004000u)
#define UART_STATE REGISTER(0x40004004u)
#define UART_CTRL REGISTER(0x40004008u)
#define UART_INTCLEAR REGISTER(0x4000400Cu)
#define UART_BAUDDIV REGISTER(0x40004010u)
#define LEDS REGISTER(0x40028000u)
#define MCC_LEDS REGISTER(0x4002F004u)
#define GPIO_DATAOUT REGISTER(0x40010004u)
#define GPIO_OUTENSET REGISTER(0x40010010u)
#define TIMER_CTRL REGISTER(0x40000000u)
#define TIMER_RELOAD REGISTER(0x40000008u)
#define TIMER_INTERRUPT REGISTER(0x4000000Cu)
#define NVIC_ENABLE REGISTER(0xE000E100u)

enum { CLOCK_HZ = 25000000, BAUD = 115200, UART_RX_IRQ = 0, TIMER_IRQ = 8 };
enum { TIMER_ON = 1, TIMER_INTERRUPT_ON = 8 };
enum { TX_FULL = 1, RX_FULL = 2, RX_INTERRUPT = 2, TX_ON = 1, RX_ON = 2, RX_INTERRUPT_ON = 8 };
enum { PAGE_BYTES = 1024, PULSE_TURNS = 1000 };
enum { SEND_POLLS = 1000000 }; /* far longer than a byte takes */
enum { ALARM_LED = 1, BROKEN_LED = 2, BLIND_LED = 1, TRIGGER_PIN = 1 };

void port_start(void)
{
    UART_BAUDDIV = CLOCK_HZ / BAUD;
    UART_CTRL = TX_ON | RX_ON | RX_INTERRUPT_ON;
    GPIO_OUTENSET = TRIGGER_PIN;
    TIMER_RELOAD = CLOCK_HZ;
    TIMER_CTRL = TIMER_ON | TIMER_INTERRUPT_ON;
    NVIC_ENABLE = 1u << UART_RX_IRQ | 1u << TIMER_IRQ;
}

void port_interrupt(void)
{
    if (TIMER_INTERRUPT) {
        TIMER_INTERRUPT = 1;
        app_on_tick();
    }
    UART_INTCLEAR = RX_INTERRUPT;
    while (UART_STATE & RX_FULL) {
        app_on_byte((uint8_t)UART_DATA);
    }
}

void port_signal(port_status status)
{
    LEDS = status == SIGNAL_ALARM ? ALARM_LED : status == SIGNAL_BROKEN ? BROKEN_LED : 0;
    MCC_LEDS = status == SIGNAL_BLIND ? BLIND_LED : 0;
}

bool port_shows_blind(void)
{
    return true;
}

void port_trigger(void)
{
    GPIO_DATAOUT = TRIGGER_PIN;
    for (volatile int turns = 0; turns < PULSE_TURNS; turns++) {
    }
    GPIO_DATAOUT = 0;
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
