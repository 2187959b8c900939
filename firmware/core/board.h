/* The main loop's work. */
#ifndef BOARD_H
#define BOARD_H

/* Once, after port_start. */
void board_start(void);

/* At least once a millisecond. */
void board_poll(void);

#endif
