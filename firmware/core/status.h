/* The board's answer to the bridge: "The status record" in docs/stream.md. */
#ifndef STATUS_H
#define STATUS_H

#include <stdint.h>

typedef struct {
  uint32_t uptime_seconds, good_records, damaged_records, unusable_records;
  uint8_t address;
} board_status;

/* It is dropped if the last one has not left. */
void status_offer(const board_status *status);

/* Sends what the line will take without waiting. */
void status_poll(void);

#endif
