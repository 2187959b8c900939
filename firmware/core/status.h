/* The board's answer to the bridge: "The status record" in docs/stream.md. */
#ifndef STATUS_H
#define STATUS_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
  uint32_t uptime_seconds, good_records, damaged_records, unusable_records;
  uint8_t address_switch;
} board_status;

/*
 * It is dropped if the last one has not left. Only an answer to a question `drives_line`, with the RS-485 driver on:
 * at any other time the bridge may be sending on the same pair.
 */
void status_offer(const board_status *status, bool drives_line);

bool status_drives_line(void);

/* Sends what the line will take without waiting. */
void status_poll(void);

#endif
