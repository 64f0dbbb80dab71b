/* Stands in for Zephyr's settings, on the host: a key that ends in N is the file saved-N. */
#include <stdio.h>
#include <string.h>
#include <sys/types.h>

typedef ssize_t (*settings_read_cb)(void *from, void *bytes, size_t size);
typedef int (*settings_load_direct_cb)(const char *, size_t, settings_read_cb, void *, void *);

static inline FILE *open_setting(const char *key, const char *mode)
{
    char path[] = "saved-N";

    path[6] = key[strlen(key) - 1];
    return fopen(path, mode);
}

static inline ssize_t read_setting(void *from, void *bytes, size_t size)
{
    memcpy(bytes, from, size);
    return (ssize_t)size;
}

static inline int settings_subsys_init(void)
{
    return 0;
}

static inline int settings_load_subtree_direct(const char *key, settings_load_direct_cb take,
                                               void *to)
{
    FILE *const file = open_setting(key, "rb");
    char bytes[1024];

    if (file == NULL) {
        return 0;
    }
    take(NULL, fread(bytes, 1, sizeof bytes, file), read_setting, bytes, to);
    return fclose(file);
}

static inline int settings_save_one(const char *key, const void *bytes, size_t size)
{
    FILE *const file = open_setting(key, "wb");

    if (file == NULL) {
        return -1;
    }
    fwrite(bytes, 1, size, file);
    return fclose(file);
}
