/* All that passes between the application and a board. A port is one file that defines the
 * port_ functions and calls the app_ ones. */
#ifndef PORT_INCLUDED
#define PORT_INCLUDED

#include "../ictus.h"

/* A frame holds the converter's own words if the model was trained with --adc, and else counts. */
#ifdef ICTUS_ADC_INPUTS
typedef ictus_adc_word app_word;
#define APP_FRAME_WORDS ICTUS_ADC_INPUTS
#else
typedef int16_t app_word;
#define APP_FRAME_WORDS ICTUS_CHANNELS
#endif

typedef enum {
    SIGNAL_QUIET,
    SIGNAL_ALARM,
    SIGNAL_BROKEN /* the self-test failed or the CPU faulted: nothing is being detected */
} port_status;

/* Starts the clocks, pins, serial line and ADC, and enables their interrupts. */
void port_start(void);

/* Every interrupt comes here, one at a time. Call the app_ functions from nowhere else. */
void port_interrupt(void);

/* Shows the status until the next call. */
void port_signal(port_status status);

/* Sleeps until an interrupt is pending. Interrupts are masked, and must stay so. */
void port_sleep(void);

/* Sends a byte to `ictus verify --port`. It may wait, but not for ever. With no serial line, leave it empty. */
void port_send(uint8_t byte);

/* For loadable firmware: erase a page of the flash, and write a word to an erased one. */
void port_erase(uintptr_t address);
void port_write(uintptr_t address, uint32_t word);

/* Takes a frame from the ADC, in the order and scale of ictus.h. */
void app_on_frame(const app_word *frame);

/* Says that the ADC or its DMA lost samples. */
void app_on_lost_frames(void);

/* Takes a byte from the serial line. */
void app_on_byte(uint8_t byte);

#endif
