#include "status.h"

#include <string.h>

#include "ewds.h"
#include "port.h"

#define NAME_AT 24u
#define NAME_BYTES (sizeof FIRMWARE_NAME - 1u)
#define PAYLOAD_BYTES (NAME_AT + NAME_BYTES)
#define AFTER_FAULT 1u

static uint8_t record[PAYLOAD_BYTES + EWDS_OVERHEAD];
static size_t unsent;

static void write16(uint8_t *at, uint32_t value) {
  at[0] = (uint8_t)value;
  at[1] = (uint8_t)(value >> 8);
}

static void write32(uint8_t *at, uint32_t value) {
  write16(at, value);
  write16(at + 2, value >> 16);
}

static void append_crc(uint8_t *bytes, size_t count) { write32(bytes + count, ewds_crc32(0, bytes, count)); }

void status_offer(const board_status *status) {
  static const uint8_t opening[] = {'E', 'W', 'D', 'S', EWDS_VERSION, EWDS_STATUS};
  static uint16_t number;
  uint8_t *const payload = record + EWDS_HEADER_BYTES;
  if (unsent > 0) return;

  memcpy(record, opening, sizeof opening);
  write32(record + 28, PAYLOAD_BYTES);
  write16(record + 36, number++);
  write32(record + 40, PAYLOAD_BYTES);
  append_crc(record, 44);

  write32(payload, status->uptime_seconds);
  write32(payload + 4, status->good_records);
  write32(payload + 8, status->damaged_records);
  write32(payload + 12, status->unusable_records);
  payload[16] = port_started_after_fault() ? AFTER_FAULT : 0u;
  payload[17] = NAME_BYTES;
  /* One run of addresses, from its own to its own. */
  write16(payload + 18, 1);
  write16(payload + 20, status->address);
  write16(payload + 22, status->address);
  memcpy(payload + NAME_AT, FIRMWARE_NAME, NAME_BYTES);
  append_crc(payload, PAYLOAD_BYTES);
  unsent = sizeof record;
}

void status_poll(void) {
  while (unsent > 0 && port_send(record[sizeof record - unsent])) unsent--;
}
