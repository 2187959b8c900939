/* Level g is on in g + 1 of the subframes, and level 0 in none: Formulas 3 and 4 of Zhang et al. 2022. */
#include "planes.h"

#include <string.h>

static void mark(plane *subframe, unsigned place) { subframe->words[place / 32u] |= 0x80000000u >> place % 32u; }

#if ORDER_IS_SPREAD

#define LEVEL_BITS 8u

/*
 * Each pixel adds g + 1 to an 8-bit sum in every subframe, and is on when the sum carries. A word holds one bit of
 * 32 pixels, so that they are all added at once.
 */
static void spread_word(plane planes[SUBFRAMES], unsigned word, const plane level_bits[LEVEL_BITS]) {
  uint32_t addend[LEVEL_BITS], sum[LEVEL_BITS], lit = 0;
  for (unsigned bit = 0; bit < LEVEL_BITS; bit++) {
    addend[bit] = level_bits[bit].words[word];
    sum[bit] = ~addend[bit];
    lit |= addend[bit];
  }
  for (unsigned subframe = 0; subframe < SUBFRAMES; subframe++) {
    uint32_t carry = lit;
#pragma GCC unroll 8
    for (unsigned bit = 0; bit < LEVEL_BITS; bit++) {
      const uint32_t both = sum[bit] & addend[bit], either = sum[bit] ^ addend[bit];
      sum[bit] = either ^ carry;
      carry = both | (either & carry);
    }
    planes[subframe].words[word] = carry;
  }
}

void planes_build(plane planes[SUBFRAMES], const board_levels levels) {
  /* Too large for the stack on a wide bus. */
  static plane level_bits[LEVEL_BITS];
  memset(level_bits, 0, sizeof level_bits);
  for (unsigned module = 0; module < BOARD_MODULES; module++)
    for (unsigned at = 0; at < MODULE_BYTES; at++) {
      const unsigned level = levels[module][at], place = bus_place(module, at);
      for (unsigned bit = 0; bit < LEVEL_BITS; bit++)
        if (level >> bit & 1u) mark(&level_bits[bit], place);
    }
  for (unsigned word = 0; word < PLANE_WORDS; word++) spread_word(planes, word, level_bits);
}

#else

/* Each pixel is marked in its last subframe alone, and one sweep carries the marks down to the first. */
void planes_build(plane planes[SUBFRAMES], const board_levels levels) {
  for (unsigned subframe = 0; subframe < SUBFRAMES; subframe++)
    for (unsigned word = 0; word < PLANE_WORDS; word++) planes[subframe].words[word] = 0;
  for (unsigned module = 0; module < BOARD_MODULES; module++)
    for (unsigned at = 0; at < MODULE_BYTES; at++) {
      const unsigned level = levels[module][at];
      if (level > 0) mark(&planes[level], bus_place(module, at));
    }
  for (unsigned word = 0; word < PLANE_WORDS; word++) {
    uint32_t on = 0;
    for (unsigned subframe = SUBFRAMES; subframe-- > 0;) {
      on |= planes[subframe].words[word];
      planes[subframe].words[word] = on;
    }
  }
}

#endif
