"""Generated C in this process, driven as firmware would drive it."""

from types import SimpleNamespace

import cffi
import numpy as np

import ictus
from c_support import STAND_INS, run
from support import tool

OK, OUT_OF_BOUNDS, OTHER_MODEL = 0, 7, 8
FIELDS = "score ready alarm onset faulty_channels monitoring trigger rebaselined"
ffi = cffi.FFI()
ffi.cdef("""
    typedef struct {
        int32_t score; bool ready, alarm, onset; uint16_t faulty_channels; uint8_t faults[1];
        bool monitoring, trigger, rebaselined;
    } decision;
    extern int failed_line;
    extern size_t state_bytes, saved_bytes;
    void ictus_init(void *);
    size_t ictus_push(void *, const void *, size_t, decision *);
    void ictus_resume(void *);
    void ictus_blank(void *, uint32_t);
    void ictus_set_threshold(void *, int32_t);
    void ictus_set_lead_off(void *, size_t, bool);
    void ictus_save(const void *, void *);
    int ictus_restore(void *, const void *, size_t, uint32_t);
    uint32_t ictus_triggers_left(const void *);
    void ictus_exhaust_triggers(void *);
    int ictus_load(void *, const void *, size_t);
""")


def built(model, folder, **options):
    """The library of a model of up to 8 channels, with its assertions on."""
    ictus.generate(model, folder, **options)
    flags = "-std=c99", "-O1", "-shared", "-fPIC", "-I."
    run(tool("gcc"), *flags, STAND_INS / "checked_library.c", "-o", "library.so", cwd=folder)
    return ffi.dlopen(str(folder / "library.so"))


class Device:
    """It wakes with rubbish in its RAM. Any other method is the `ictus_` function of its name."""

    def __init__(self, library):
        self._library, self._images = library, []
        self._state = ffi.new("uint64_t[]", [0xA5A5A5A5A5A5A5A5] * (library.state_bytes // 8 + 1))
        library.failed_line = 0
        self.init()

    def __getattr__(self, name):
        def call(*arguments):
            result = getattr(self._library, f"ictus_{name}")(self._state, *arguments)
            assert not self._library.failed_line
            return result

        return call

    def load_image(self, image):
        self._images.append(np.frombuffer(image, "<u4").copy())  # which is read in place
        return self.load(ffi.from_buffer(self._images[-1]), len(image))

    def saved(self):
        self.save(ffi.from_buffer(content := bytearray(self._library.saved_bytes)))
        return bytes(content)

    def restore_from(self, saved, off_s=0):
        return self.restore(ffi.from_buffer(saved), len(saved), off_s)

    def pushes(self, frames, count=None):
        """The decision of each call. A `count` of blanked frames need not be there."""
        frames, made = np.ascontiguousarray(frames, np.int16), ffi.new("decision *")
        left = len(frames) if count is None else count
        while left:
            used = self.push(ffi.from_buffer(frames), left, made)
            frames, left = frames[used:], left - used
            yield SimpleNamespace(used=used, **{n: getattr(made, n) for n in FIELDS.split()})
