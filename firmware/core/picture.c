#include "picture.h"

#include <string.h>

#include "scan.h"

typedef struct {
  struct {
    uint8_t levels[MODULE_BYTES];
    uint32_t hold_ms;
  } staged, repeated;
  bool is_staged;
  uint32_t repeated_since_ms;

  /* A ring. The counts only rise: played <= shown <= staged. */
  struct {
    uint8_t levels[MODULE_BYTES];
    uint32_t cycles;
  } once[ONCE_SLOTS];
  uint32_t once_played, once_shown, once_staged;
} module_pictures;

static module_pictures modules[BOARD_MODULES];
/* The scan has something other than every module's `repeated`. */
static bool is_scan_stale;

static void to_levels(unsigned module, uint8_t *levels, const uint8_t *values, bool is_before_lut) {
  static const uint8_t luts[][MODULE_LAYERS][256] = LUTS;
  static const uint8_t lut_of_module[BOARD_MODULES] = LUT_OF_MODULE;
  const uint8_t(*const lut)[256] = luts[lut_of_module[module]];
  for (unsigned at = 0; at < MODULE_BYTES; at += MODULE_LAYERS)
    for (unsigned layer = 0; layer < MODULE_LAYERS; layer++)
      levels[at + layer] = is_before_lut ? lut[layer][values[at + layer]] : values[at + layer];
}

static void go_dark(module_pictures *own) {
  memset(&own->repeated, 0, sizeof own->repeated);
  is_scan_stale = true;
}

void picture_stage(unsigned module, const uint8_t *values, bool is_before_lut, uint32_t hold_ms) {
  module_pictures *const own = &modules[module];
  to_levels(module, own->staged.levels, values, is_before_lut);
  own->staged.hold_ms = hold_ms;
  own->is_staged = true;
}

void picture_stage_once(unsigned module, const uint8_t *values, bool is_before_lut, uint32_t period_us) {
  module_pictures *const own = &modules[module];
  const uint32_t cycles = period_us / CYCLE_US + (period_us % CYCLE_US > CYCLE_US / 2u);
  if (own->once_staged - own->once_played == ONCE_SLOTS) return;
  to_levels(module, own->once[own->once_staged % ONCE_SLOTS].levels, values, is_before_lut);
  own->once[own->once_staged++ % ONCE_SLOTS].cycles = cycles;
}

void picture_show_staged(uint32_t now_ms) {
  for (module_pictures *own = modules; own < modules + BOARD_MODULES; own++) {
    own->once_shown = own->once_staged;
    if (!own->is_staged) continue;
    own->is_staged = false;
    if (memcmp(own->repeated.levels, own->staged.levels, MODULE_BYTES) != 0) is_scan_stale = true;
    own->repeated = own->staged;
    own->repeated_since_ms = now_ms;
  }
}

void picture_drop_staged(void) {
  for (module_pictures *own = modules; own < modules + BOARD_MODULES; own++) {
    own->is_staged = false;
    own->once_staged = own->once_shown;
  }
}

void picture_clear(void) {
  picture_drop_staged();
  for (module_pictures *own = modules; own < modules + BOARD_MODULES; own++) {
    own->once_played = own->once_shown;
    go_dark(own);
  }
}

static bool plays_once(const module_pictures *own) { return own->once_played != own->once_shown; }

/* The picture stays until the first of its play-once records ends, which is after `once_cycles`. */
static void offer(uint32_t once_cycles) {
  board_levels levels;
  is_scan_stale = false;
  for (unsigned module = 0; module < BOARD_MODULES; module++) {
    module_pictures *const own = &modules[module];
    const unsigned slot = own->once_played % ONCE_SLOTS;
    levels[module] = plays_once(own) ? own->once[slot].levels : own->repeated.levels;
    if (!plays_once(own)) continue;
    is_scan_stale = true;
    own->once[slot].cycles -= once_cycles;
    if (own->once[slot].cycles == 0) own->once_played++;
  }
  scan_offer(levels, is_scan_stale ? once_cycles : 1u);
}

void picture_poll(uint32_t now_ms) {
  uint32_t once_cycles = UINT32_MAX;
  for (module_pictures *own = modules; own < modules + BOARD_MODULES; own++) {
    const uint32_t cycles = own->once[own->once_played % ONCE_SLOTS].cycles;
    if (own->repeated.hold_ms > 0 && now_ms - own->repeated_since_ms >= own->repeated.hold_ms) go_dark(own);
    if (plays_once(own) && cycles < once_cycles) once_cycles = cycles;
  }
  if (scan_has_room() && (is_scan_stale || once_cycles != UINT32_MAX)) offer(once_cycles);
}
