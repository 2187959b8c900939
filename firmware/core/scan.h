/* What goes on the bus, and in what order: cycles of the picture, with resets between them. It starts dark. */
#ifndef SCAN_H
#define SCAN_H

#include "module.h"

/* Subframes that lie end to end in memory. */
typedef struct {
  const plane *first;
  uint32_t count;
} scan_run;

/* For the port's interrupt, once it has read the whole of the last run. */
scan_run scan_next(void);

/* The rest is for the main loop. */

/* False while a picture waits for the end of a cycle. */
bool scan_has_room(void);

/* Only when it has room. The picture starts with a new cycle, and stays for at least this many. */
void scan_offer(const board_levels levels, uint32_t least_cycles);

/* Keeps boards that start together from resetting together. */
void scan_stagger_resets(uint16_t first_address);

/* How many runs the port has asked for, wrapping. */
uint32_t scan_runs(void);

#endif
