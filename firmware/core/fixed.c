/* Fixed-point primitives. */

/* floor(x / 2^bits). C leaves >> of a negative number open; compilers make this one shift. */
ICTUS_INLINE int32_t ictus_floor_shift(int32_t x, unsigned bits)
{
    return x < 0 ? ~(~x >> bits) : x >> bits;
}

ICTUS_INLINE uint32_t ictus_magnitude(int32_t x)
{
    return x < 0 ? 0u - (uint32_t)x : (uint32_t)x;
}
