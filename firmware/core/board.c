#include "board.h"

#include "input.h"
#include "picture.h"
#include "port.h"
#include "scan.h"

#define ADDRESS_EVERY_MS 1000u
/* The bus asks for more at least once a cycle. */
#define BUS_STALL_MS (2u * CYCLE_US / 1000u + 10u)

static uint8_t address;
static uint32_t address_read_ms, polled_ms, bus_moved_ms, bus_runs;

static void read_address(uint32_t now_ms) {
  const uint8_t now_set = port_address_switch();
  address_read_ms = now_ms;
  if (now_set == address) return;
  address = now_set;
  /* What it shows belongs to another module now. */
  picture_clear();
  input_set_address(address);
}

/* The watchdog is fed only while the main loop, the clock and the bus all move. */
static void check_health(uint32_t now_ms) {
  const uint32_t runs = scan_runs();
  if (runs != bus_runs) bus_moved_ms = now_ms;
  bus_runs = runs;
  if (now_ms - bus_moved_ms > BUS_STALL_MS) port_fail();
  if (now_ms != polled_ms) port_feed_watchdog();
  polled_ms = now_ms;
}

void board_start(void) {
  address_read_ms = bus_moved_ms = port_milliseconds();
  address = port_address_switch();
  scan_stagger_resets(module_address(0, address));
  input_start(address_read_ms);
  input_set_address(address);
}

bool board_poll(void) {
  const uint32_t now_ms = port_milliseconds();
  check_health(now_ms);
  if (now_ms - address_read_ms >= ADDRESS_EVERY_MS) read_address(now_ms);
  const line_symbol *symbols;
  size_t count = port_receive(&symbols);
  input_poll(symbols, count, now_ms);
  /* The rest may lie at the start of the port's ring, and a question there must not wait for a picture. */
  if (count > 0 && (count = port_receive(&symbols)) > 0) input_poll(symbols, count, now_ms);
  if (input_is_answering()) return true;
  picture_poll(now_ms);
  return false;
}
