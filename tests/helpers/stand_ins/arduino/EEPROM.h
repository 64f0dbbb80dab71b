// Stands in for an EEPROM of 1 KB, on the host: each half is a file, saved-0 or saved-1.
#include <stdint.h>
#include <stdio.h>

static struct {
    int length() { return 1024; }

    FILE *open_at(int address)
    {
        FILE *const file = fopen(address < 512 ? "saved-0" : "saved-1", "r+b");

        return file != NULL && fseek(file, address % 512, SEEK_SET) == 0 ? file : NULL;
    }

    uint8_t read(int address)
    {
        FILE *const file = open_at(address);
        const int byte = file != NULL ? fgetc(file) : EOF;

        return file != NULL && fclose(file) == 0 ? byte : 0xFF;
    }

    void update(int address, uint8_t byte)
    {
        if (FILE *const file = open_at(address)) {
            fputc(byte, file);
            fclose(file);
        }
    }
} EEPROM;
