// Stands in for the Arduino core, on the host: the serial port is standard input and output.
#include <stdio.h>

enum { LOW, HIGH, OUTPUT, LED_BUILTIN };

inline void pinMode(int, int) {}
inline void digitalWrite(int, int) {}
inline void delayMicroseconds(int) {}

// Time stands still until the input ends.
static unsigned long now_ms;
inline unsigned long millis() { return now_ms; }

static struct {
    void begin(long) {}
    int available() { return ungetc(getchar(), stdin) != EOF; }
    int read() { return getchar(); }
    void println(const char *text) { puts(text); }
} Serial;

void setup();
void loop();

int main()
{
    setup();
    for (long before = -1; ftell(stdin) > before;) {
        before = ftell(stdin);
        loop();
    }
    now_ms += 2000;
    loop();
}
