/* DMX512. By Formula 10 of Zhang et al. 2022, the module at address a has the channels from 192a + 1. */
#include "input.h"
#include "picture.h"

#define CHANNELS_PER_ADDRESS 192u
#define LAST_CHANNEL 512u
#define START_CODE_LEVELS 0u
#define UNTIL_BREAK UINT32_MAX

static uint8_t values[MODULE_BYTES];
static uint32_t first_channel;
/* The slot that comes next, where the start code is slot 0. */
static uint32_t slot;

static void take_slot(uint8_t value, uint32_t now_ms) {
  if ((slot == 0 && value != START_CODE_LEVELS) || slot > LAST_CHANNEL) {
    slot = UNTIL_BREAK;
    return;
  }
  if (slot >= first_channel) values[slot - first_channel] = value;
  if (++slot < first_channel + MODULE_BYTES) return;
  slot = UNTIL_BREAK;
  picture_stage(0, values, true, HOLD_MS);
  picture_show_staged(now_ms);
}

void input_start(uint32_t now_ms) { (void)now_ms; }

void input_set_address(uint8_t address_switch) {
  first_channel = 1u + CHANNELS_PER_ADDRESS * address_switch;
  slot = UNTIL_BREAK;
}

bool input_is_answering(void) { return false; }

void input_poll(const line_symbol *symbols, size_t count, uint32_t now_ms) {
  for (size_t at = 0; at < count; at++) {
    if (symbols[at] & LINE_BREAK) slot = 0;
    else if (symbols[at] & LINE_ERROR) slot = UNTIL_BREAK;
    else take_slot((uint8_t)symbols[at], now_ms);
  }
}
