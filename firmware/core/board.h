/* The main loop's work. */
#ifndef BOARD_H
#define BOARD_H

#include <stdbool.h>

/* Once, after port_start. */
void board_start(void);

/* At least once a millisecond. While it gives true, at once again. */
bool board_poll(void);

#endif
