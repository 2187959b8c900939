/*
 * A port for this computer, so that the core runs under sanitizers. Its arguments are the address and the time at
 * which it starts. It prints what the board says, and reads these commands:
 *   r COUNT HEX...   these symbols arrive
 *   w MS             time passes
 *   c COUNT          prints the levels of that many cycles
 */
#include <stdio.h>
#include <stdlib.h>

#include "board.h"
#include "port.h"
#include "scan.h"

static uint32_t milliseconds;
static uint8_t address;
static line_symbol *arrived;
static size_t arrived_count;

uint32_t port_milliseconds(void) { return milliseconds; }
uint8_t port_address_switch(void) { return address; }
bool port_send(uint8_t byte) { return printf("said %u\n", byte) > 0; }
bool port_has_sent(void) { return true; }
void port_drive_line(bool is_on) { (void)is_on; }
void port_feed_watchdog(void) {}
bool port_started_after_fault(void) { return false; }
void port_fail(void) { exit(3); }

size_t port_receive(const line_symbol **symbols) {
  const size_t count = arrived_count;
  *symbols = arrived;
  arrived_count = 0;
  return count;
}

static void receive(size_t count) {
  /* Of the exact size, so that a sanitizer sees any step outside it. */
  arrived = malloc(count * sizeof *arrived);
  for (unsigned symbol; arrived_count < count && scanf("%x", &symbol) == 1;) arrived[arrived_count++] = (line_symbol)symbol;
  board_poll();
  free(arrived);
  arrived = NULL;
}

/* Each pixel's level, read back from the number of subframes that it is on. */
static void print_cycle(void) {
  const scan_run run = scan_next();
  printf("cycle ");
  for (unsigned at = 0; at < BOARD_MODULES * MODULE_BYTES; at++) {
    const unsigned place = bus_place(at / MODULE_BYTES, at % MODULE_BYTES);
    unsigned on = 0;
    for (uint32_t subframe = 0; subframe < run.count; subframe++)
      on += run.first[subframe].words[place / 32u] >> (31u - place % 32u) & 1u;
    printf("%02x", on > 0 ? on - 1u : 0u);
  }
  printf("\n");
  board_poll();
}

int main(int count, char **arguments) {
  char command;
  unsigned number;
  if (count != 3) return 2;
  address = (uint8_t)atoi(arguments[1]);
  milliseconds = (uint32_t)strtoul(arguments[2], NULL, 10);
  board_start();
  while (scanf(" %c %u", &command, &number) == 2) {
    if (command == 'r') receive(number);
    while (command == 'c' && number-- > 0) print_cycle();
    while (command == 'w' && number-- > 0) {
      milliseconds++;
      scan_next();
      board_poll();
    }
  }
  return 0;
}
