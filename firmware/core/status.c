#include "status.h"

#include <string.h>

#include "ewds.h"
#include "port.h"

#define RUNS_AT 20u
#define RUN_BYTES 4u
#define NAME_BYTES (sizeof FIRMWARE_NAME - 1u)
#define AFTER_FAULT 1u

static uint8_t record[RUNS_AT + BOARD_MODULES * RUN_BYTES + NAME_BYTES + EWDS_OVERHEAD];
static size_t length, sent;
static bool is_driving;

static void write16(uint8_t *at, uint32_t value) {
  at[0] = (uint8_t)value;
  at[1] = (uint8_t)(value >> 8);
}

static void write32(uint8_t *at, uint32_t value) {
  write16(at, value);
  write16(at + 2, value >> 16);
}

static void append_crc(uint8_t *bytes, size_t count) { write32(bytes + count, ewds_crc32(0, bytes, count)); }

/* Writes the runs of consecutive addresses, and gives their number. */
static uint32_t write_runs(uint8_t *at, uint8_t address_switch) {
  uint32_t runs = 0, follower = UINT32_MAX;
  for (unsigned module = 0; module < BOARD_MODULES; module++) {
    const uint32_t address = module_address(module, address_switch);
    if (address != follower) write16(at + RUN_BYTES * runs++, address);
    write16(at + RUN_BYTES * runs - 2u, address);
    follower = address + 1u;
  }
  return runs;
}

void status_offer(const board_status *status, bool drives_line) {
  static const uint8_t opening[] = {'E', 'W', 'D', 'S', EWDS_VERSION, EWDS_STATUS};
  static uint16_t number;
  uint8_t *const payload = record + EWDS_HEADER_BYTES;
  if (sent < length || is_driving) return;

  const uint32_t runs = write_runs(payload + RUNS_AT, status->address_switch);
  const uint32_t name_at = RUNS_AT + runs * RUN_BYTES, payload_bytes = name_at + (uint32_t)NAME_BYTES;
  memcpy(record, opening, sizeof opening);
  write32(record + 28, payload_bytes);
  write16(record + 36, number++);
  write32(record + 40, payload_bytes);
  append_crc(record, 44);

  write32(payload, status->uptime_seconds);
  write32(payload + 4, status->good_records);
  write32(payload + 8, status->damaged_records);
  write32(payload + 12, status->unusable_records);
  payload[16] = port_started_after_fault() ? AFTER_FAULT : 0u;
  payload[17] = NAME_BYTES;
  write16(payload + 18, runs);
  memcpy(payload + name_at, FIRMWARE_NAME, NAME_BYTES);
  append_crc(payload, payload_bytes);
  length = payload_bytes + EWDS_OVERHEAD;
  sent = 0;
  is_driving = drives_line;
  if (is_driving) port_drive_line(true);
}

bool status_drives_line(void) { return is_driving; }

void status_poll(void) {
  while (sent < length && port_send(record[sent])) sent++;
  if (!is_driving || sent < length || !port_has_sent()) return;
  is_driving = false;
  port_drive_line(false);
}
