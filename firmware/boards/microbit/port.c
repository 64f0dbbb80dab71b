/* The BBC micro:bit v1 (nRF51822). The serial line is the one on its USB socket.
 * An alarm lights most of its LEDs, a blind detector five, and a broken one only the one in the
 * middle. A trigger is a pulse on pad 0. */
#include "../app/port.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define CLOCK_START_CRYSTAL REGISTER(0x40000000u)
#define CLOCK_CRYSTAL_STARTED REGISTER(0x40000100u)
#define UART_STARTRX REGISTER(0x40002000u)
#define UART_STARTTX REGISTER(0x40002008u)
#define UART_RXDRDY REGISTER(0x40002108u)
#define UART_TXDRDY REGISTER(0x4000211Cu)
#define UART_INTENSET REGISTER(0x40002304u)
#define UART_ENABLE REGISTER(0x40002500u)
#define UART_PSELTXD REGISTER(0x4000250Cu)
#define UART_PSELRXD REGISTER(0x40002514u)
#define UART_RXD REGISTER(0x40002518u)
#define UART_TXD REGISTER(0x4000251Cu)
#define UART_BAUDRATE REGISTER(0x40002524u)
#define TIMER_START REGISTER(0x40008000u)
#define TIMER_COMPARED REGISTER(0x40008140u)
#define TIMER_SHORTS REGISTER(0x40008200u)
#define TIMER_INTENSET REGISTER(0x40008304u)
#define TIMER_PRESCALER REGISTER(0x40008510u)
#define TIMER_COMPARE REGISTER(0x40008540u)
#define NVMC_READY REGISTER(0x4001E400u)
#define NVMC_CONFIG REGISTER(0x4001E504u)
#define NVMC_ERASEPAGE_ADDRESS 0x4001E508u
#define GPIO_OUTSET REGISTER(0x50000508u)
#define GPIO_OUTCLR REGISTER(0x5000050Cu)
#define GPIO_DIRSET REGISTER(0x50000518u)
#define GPIO_PIN_CNF(pin) REGISTER(0x50000700u + 4u * (pin))
#define NVIC_ENABLE REGISTER(0xE000E100u)

enum { TX_PIN = 24, RX_PIN = 25, TRIGGER_PIN = 3, UART_IRQ = 2, TIMER_IRQ = 8 };
enum { BY_512 = 9, TIMER_HZ = 16000000 / 512, CLEAR_ON_COMPARE = 1, ON_COMPARE = 1 << 16 };
enum { UART_ON = 4, ON_RXDRDY = 1 << 2, BAUD_115200 = 0x01D7E000, PIN_IS_INPUT = 0 };
/* An LED lights when its row is high and its column low. */
enum { ALARM_ROWS = 1 << 13 | 1 << 15, MIDDLE_ROW = 1 << 14 };
enum { COLUMNS = 0x1FF << 4, MIDDLE_COLUMN = 1 << 6, LEDS = ALARM_ROWS | MIDDLE_ROW | COLUMNS };
enum { FLASH_READS, FLASH_WRITES, FLASH_ERASES };
enum { PAGE_BYTES = 1024, PULSE_TURNS = 1000 };
enum { SEND_POLLS = 100000 }; /* far longer than a byte takes */

void port_start(void)
{
    CLOCK_START_CRYSTAL = 1; /* the RC oscillator is too inexact for a UART */
    while (!CLOCK_CRYSTAL_STARTED) {
    }
    GPIO_OUTSET = 1u << TX_PIN;
    GPIO_DIRSET = 1u << TX_PIN | 1u << TRIGGER_PIN | LEDS;
    GPIO_PIN_CNF(RX_PIN) = PIN_IS_INPUT;
    UART_PSELTXD = TX_PIN;
    UART_PSELRXD = RX_PIN;
    UART_BAUDRATE = BAUD_115200;
    UART_ENABLE = UART_ON;
    UART_INTENSET = ON_RXDRDY;
    UART_STARTTX = 1;
    UART_STARTRX = 1;
    TIMER_PRESCALER = BY_512;
    TIMER_COMPARE = TIMER_HZ;
    TIMER_SHORTS = CLEAR_ON_COMPARE;
    TIMER_INTENSET = ON_COMPARE;
    TIMER_START = 1;
    NVIC_ENABLE = 1u << UART_IRQ | 1u << TIMER_IRQ;
}

void port_interrupt(void)
{
    if (TIMER_COMPARED) {
        TIMER_COMPARED = 0;
        app_on_tick();
    }
    while (UART_RXDRDY) {
        UART_RXDRDY = 0;
        app_on_byte((uint8_t)UART_RXD);
    }
}

void port_signal(port_status status)
{
    const uint32_t high = status == SIGNAL_ALARM    ? ALARM_ROWS
                          : status == SIGNAL_BLIND  ? MIDDLE_ROW
                          : status == SIGNAL_BROKEN ? MIDDLE_ROW | (COLUMNS & ~MIDDLE_COLUMN)
                                                    : 0;

    GPIO_OUTCLR = LEDS & ~high;
    GPIO_OUTSET = high;
}

bool port_shows_blind(void)
{
    return true;
}

void port_trigger(void)
{
    GPIO_OUTSET = 1u << TRIGGER_PIN;
    for (volatile int turns = 0; turns < PULSE_TURNS; turns++) {
    }
    GPIO_OUTCLR = 1u << TRIGGER_PIN;
}

void port_sleep(void)
{
    __asm__ volatile("wfi" ::: "memory");
}

void port_send(uint8_t byte)
{
    UART_TXDRDY = 0;
    UART_TXD = byte;
    for (int polls = 0; polls < SEND_POLLS && !UART_TXDRDY; polls++) {
    }
}

static void change_flash(uint32_t mode, uintptr_t address, uint32_t word)
{
    NVMC_CONFIG = mode;
    REGISTER(address) = word;
    while (!NVMC_READY) {
    }
    NVMC_CONFIG = FLASH_READS;
}

size_t port_page_bytes(void)
{
    return PAGE_BYTES;
}

void port_erase(uintptr_t address)
{
    change_flash(FLASH_ERASES, NVMC_ERASEPAGE_ADDRESS, address);
}

void port_write(uintptr_t address, uint32_t word)
{
    change_flash(FLASH_WRITES, address, word);
}
