/* What the core needs from a microcontroller. A port also clocks out whatever scan_next gives it. */
#ifndef PORT_H
#define PORT_H

#include "module.h"

#if INPUT_IS_DMX
/* A byte from the line, with these flags. */
typedef uint16_t line_symbol;
#define LINE_BREAK 0x400u
#define LINE_ERROR 0x200u
#else
typedef uint8_t line_symbol;
#endif

/* Starts the clocks, the watchdog, the line and the bus, and then the drive supply. */
void port_start(void);

/* Sleeps until there may be work, and for a millisecond at most. */
void port_wait(void);

/* Since the start, wrapping. */
uint32_t port_milliseconds(void);

/* 0 on a board that has none. */
uint8_t port_address_switch(void);

/* Points to symbols that have arrived, and gives their number. They last until the next call. */
size_t port_receive(const line_symbol **symbols);

/* False, at once, if the transmitter has no room. */
bool port_send(uint8_t byte);

/* True once the last byte's stop bit has left. */
bool port_has_sent(void);

/* Turns the RS-485 driver on or off. */
void port_drive_line(bool is_on);

/* Unless this is called every WATCHDOG_MS, the board starts again. */
#define WATCHDOG_MS 100u
void port_feed_watchdog(void);

bool port_started_after_fault(void);

/* Latches 0 V, turns the drive supply and the RS-485 driver off, and leaves the rest to the watchdog. */
_Noreturn void port_fail(void);

#endif
