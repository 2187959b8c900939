/*
 * The bus of Hitachi HD66204 drivers, one for each layer, in a chain. No datasheet has confirmed it: see "Pins" in
 * docs/boards.md. A driver chip with four data lines and up to four control lines needs only another file like this.
 */
#ifndef BUS_H
#define BUS_H

#include <stdint.h>

#define HD66204_OUTPUTS 80u
#define HD66204_CL2 0x10u
#define HD66204_CL1 0x20u
#define HD66204_M 0x40u
#define HD66204_DISPOFF 0x80u

/* The nibbles in a subframe. */
#define BUS_CLOCKS (MODULE_LAYERS * HD66204_OUTPUTS / 4u)
/* The chip's clock may reach 4 MHz at 3 V. */
#define BUS_SHORTEST_STEP_NS 125u

/* Bits 4-7 of the bus in each step. A nibble is on bits 0-3 for PRESENT and then SHIFT; LATCH and REST end a subframe. */
#define BUS_REST (HD66204_DISPOFF | (PINS_M ? HD66204_M : 0u))
#define BUS_PRESENT (BUS_REST | HD66204_CL2)
#define BUS_SHIFT BUS_REST
#define BUS_LATCH (BUS_REST | HD66204_CL1)

/* Where a pixel's bit is in a subframe, counted from D3 of the first nibble. */
static inline unsigned bus_place(unsigned layer, unsigned pixel) {
  static const uint8_t chip_of_layer[MODULE_LAYERS] = PINS_CHIP_OF_LAYER;
  static const uint8_t output_of_pixel[MODULE_WIDTH * MODULE_HEIGHT] = PINS_OUTPUTS;
  const unsigned output = output_of_pixel[pixel] - 1u;
  return chip_of_layer[layer] * HD66204_OUTPUTS + (PINS_LOWEST_IS_D3 ? output : output ^ 3u);
}

#endif
