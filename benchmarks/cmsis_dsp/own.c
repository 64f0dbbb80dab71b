/* The same three entry points, on the C that ictus generates. */
#include "ictus.c"

static ictus_front front;

void front_end(const int16_t *frames)
{
    for (uint32_t block = 0; block < PUSH_FRAMES / ICTUS_BLOCK_FRAMES; block++) {
        ictus_front_block(&front, &frames[block * ICTUS_BLOCK_FRAMES * ICTUS_CHANNELS], block);
    }
}

int32_t linear_stage(const ictus_point *point)
{
    return ictus_linear_sum(point, ictus_screen_weights);
}

int32_t rbf(ictus_point *point)
{
    return ictus_rbf_sum(&ictus_built_in, point, 0, ictus_built_in.vectors,
                         ictus_built_in.term_shift);
}
