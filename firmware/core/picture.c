#include "picture.h"

#include <string.h>

#include "scan.h"

static struct {
  uint8_t levels[MODULE_BYTES];
  uint32_t hold_ms;
} staged, repeated;
static bool is_staged;
static uint32_t repeated_since_ms;
/* The scan has something other than `repeated`. */
static bool is_scan_stale;

/* A ring. The counts only rise: played <= shown <= staged. */
static struct {
  uint8_t levels[MODULE_BYTES];
  uint32_t cycles;
} once[ONCE_SLOTS];
static uint32_t once_played, once_shown, once_staged;

static void to_levels(uint8_t *levels, const uint8_t *values, bool is_before_lut) {
  static const uint8_t luts[MODULE_LAYERS][256] = LUTS;
  for (unsigned at = 0; at < MODULE_BYTES; at += MODULE_LAYERS)
    for (unsigned layer = 0; layer < MODULE_LAYERS; layer++)
      levels[at + layer] = is_before_lut ? luts[layer][values[at + layer]] : values[at + layer];
}

static void go_dark(void) {
  memset(&repeated, 0, sizeof repeated);
  is_scan_stale = true;
}

void picture_stage(const uint8_t *values, bool is_before_lut, uint32_t hold_ms) {
  to_levels(staged.levels, values, is_before_lut);
  staged.hold_ms = hold_ms;
  is_staged = true;
}

void picture_stage_once(const uint8_t *values, bool is_before_lut, uint32_t period_us) {
  const uint32_t cycles = period_us / CYCLE_US + (period_us % CYCLE_US > CYCLE_US / 2u);
  if (once_staged - once_played == ONCE_SLOTS) return;
  to_levels(once[once_staged % ONCE_SLOTS].levels, values, is_before_lut);
  once[once_staged++ % ONCE_SLOTS].cycles = cycles;
}

void picture_show_staged(uint32_t now_ms) {
  once_shown = once_staged;
  if (!is_staged) return;
  is_staged = false;
  if (memcmp(repeated.levels, staged.levels, MODULE_BYTES) != 0) is_scan_stale = true;
  repeated = staged;
  repeated_since_ms = now_ms;
}

void picture_drop_staged(void) {
  is_staged = false;
  once_staged = once_shown;
}

void picture_clear(void) {
  picture_drop_staged();
  once_played = once_shown;
  go_dark();
}

void picture_poll(uint32_t now_ms) {
  if (repeated.hold_ms > 0 && now_ms - repeated_since_ms >= repeated.hold_ms) go_dark();
  if (!scan_has_room()) return;
  if (once_played != once_shown) {
    const unsigned slot = once_played++ % ONCE_SLOTS;
    scan_offer(once[slot].levels, once[slot].cycles);
    is_scan_stale = true;
  } else if (is_scan_stale) {
    scan_offer(repeated.levels, 1);
    is_scan_stale = false;
  }
}
