/* Checks an image. It trusts nothing: every bound that the rest of the code relies on is here. */
#pragma once
#include "base/platform.h"

/* Any pointer to that many bytes is safe, and so is null. */
ICTUS_PRIVATE ictus_status ictus_check_image(const void *image, size_t bytes);
