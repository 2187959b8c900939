/* The module that this image drives. `ewd-bridge firmware` writes config.h from the wall's profile. */
#ifndef MODULE_H
#define MODULE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "config.h"
#include BUS_FILE

#define MODULE_PIXELS (MODULE_WIDTH * MODULE_HEIGHT)
/* Levels are [row][column][layer], a byte each. */
#define MODULE_BYTES (MODULE_PIXELS * MODULE_LAYERS)
#define SUBFRAMES 256u
#define CYCLE_US (1000000000u / RATE_MILLIHERTZ)
/* Two for each nibble, and two for the latch. */
#define BUS_STEPS (2u * BUS_CLOCKS + 2u)

/* One subframe's nibbles, from the top of the first word down, and then at least one nibble of zeros. */
#define PLANE_WORDS (BUS_CLOCKS / 8u + 1u)
typedef struct {
  uint32_t words[PLANE_WORDS];
} plane;

#endif
