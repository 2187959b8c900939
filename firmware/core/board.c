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
  scan_stagger_resets(address);
  input_start(address_read_ms);
  input_set_address(address);
}

void board_poll(void) {
  const uint32_t now_ms = port_milliseconds();
  const line_symbol *symbols;
  const size_t count = port_receive(&symbols);
  check_health(now_ms);
  if (now_ms - address_read_ms >= ADDRESS_EVERY_MS) read_address(now_ms);
  input_poll(symbols, count, now_ms);
  picture_poll(now_ms);
}
