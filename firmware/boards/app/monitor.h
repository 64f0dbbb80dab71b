/* Runs the detector on what the ping-pong buffer holds, signals, triggers and saves its state. */
#ifndef MONITOR_INCLUDED
#define MONITOR_INCLUDED

#include "../ictus.h"

typedef enum { FROM_NOWHERE, FROM_ADC, FROM_HOST } monitor_source;

/* Runs the self-test and, if it passes, restores what was saved and listens to the ADC. */
void monitor_start(void);

typedef void monitor_host(uint32_t frames, const ictus_decision *decision, const int16_t *features);

/* Starts a new stream: from a host, which is told of each decision, or with none from the ADC.
 * A host's frames reach neither the outputs nor the wearer's state, which is put aside meanwhile.
 * After a failed self-test the source stays FROM_NOWHERE. */
void monitor_listen(monitor_host *host);
monitor_source monitor_listens_to(void);

/* For the controls. Use it only from the main loop. */
ictus_state *monitor_state(void);

/* Empties the ping-pong buffer, and notices a stalled ADC or a host that has gone. */
void monitor_run(void);

#endif
