/* The modules that this image drives, and their bus. `ewd-bridge firmware` writes config.h from the wall's profile. */
#ifndef MODULE_H
#define MODULE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "config.h"

#define MODULE_PIXELS (MODULE_WIDTH * MODULE_HEIGHT)
/* Levels are [row][column][layer], a byte each. */
#define MODULE_BYTES (MODULE_PIXELS * MODULE_LAYERS)
#define SUBFRAMES 256u
#define CYCLE_US (1000000000u / RATE_MILLIHERTZ)
/* Two for each clock, and two for the latch. */
#define BUS_STEPS (2u * BUS_CLOCKS + 2u)

/*
 * BUS_PRESENT, BUS_SHIFT, BUS_LATCH and BUS_REST are the control lines in each step, from bit 0. A clock's data stands
 * through the first two, and the last two end a subframe.
 */

/* One subframe's data, clock by clock from the top of the first word down, and then at least one clock of zeros. */
#define PLANE_WORDS (BUS_CLOCKS * BUS_DATA_LINES / 32u + 1u)
typedef struct {
  uint32_t words[PLANE_WORDS];
} plane;

/* Each module's levels. */
typedef const uint8_t *board_levels[BOARD_MODULES];

/* Where a level's bit is in a subframe, counted from the top of the first word. */
static inline unsigned bus_place(unsigned module, unsigned level) {
  static const uint16_t places[BOARD_MODULES * MODULE_BYTES] = BUS_PLACES;
  return places[module * MODULE_BYTES + level];
}

/* They rise. A board without an address switch reads it as 0. */
static inline uint16_t module_address(unsigned module, uint8_t address_switch) {
  static const uint16_t addresses[BOARD_MODULES] = MODULE_ADDRESSES;
  return (uint16_t)(addresses[module] + address_switch);
}

#endif
