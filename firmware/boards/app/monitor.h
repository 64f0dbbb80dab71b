/* Runs the detector on what the inbox holds, and signals its alarms. */
#ifndef MONITOR_INCLUDED
#define MONITOR_INCLUDED

#include "../ictus.h"

typedef enum { FROM_NOWHERE, FROM_ADC, FROM_HOST } monitor_source;

/* Runs the self-test and, if it passes, starts to listen to the ADC. */
void monitor_start(void);

/* Starts a new stream. After a failed self-test the source stays FROM_NOWHERE. */
void monitor_listen(monitor_source wanted);
monitor_source monitor_listens_to(void);

/* Empties the inbox. */
void monitor_run(void);

#endif
