#include "cortex-m.h"

#include "board.h"
#include "port.h"

/* No port's processor is faster, and a turn of a loop takes at least a cycle. */
#define SHORTEST_CYCLE_NS 8u

/* From image.ld. */
extern uint32_t bss_start[], bss_end[], stack_top[];

static volatile uint32_t milliseconds;

void count_millisecond(void) { milliseconds++; }

uint32_t port_milliseconds(void) { return milliseconds; }

void latch_zeros(void (*put)(uint32_t controls)) {
  /* Twice, because the chips may have been left part-way through a subframe. */
  for (unsigned pass = 0; pass < 2; pass++)
    for (unsigned step = 0; step < BUS_STEPS; step++) {
      static const uint8_t steps[] = {BUS_PRESENT, BUS_SHIFT, BUS_LATCH, BUS_REST};
      put(steps[(step < 2u * BUS_CLOCKS ? 0u : 2u) + step % 2u]);
      for (unsigned ns = 0; ns < BUS_SHORTEST_STEP_NS; ns += SHORTEST_CYCLE_NS) __asm__ volatile("");
    }
}

void port_fail(void) {
  __asm__ volatile("cpsid i" ::: "memory");
  port_make_safe();
  for (;;) {}
}

_Noreturn void on_reset(void);

void on_reset(void) {
  port_make_safe();
  for (uint32_t *word = bss_start; (uintptr_t)word < (uintptr_t)bss_end; word++) *word = 0;
  port_start();
  board_start();
  for (;;)
    if (!board_poll()) port_wait();
}

/* Exceptions 2 to 14 are faults, or are never asked for. So is an interrupt with no handler, which becomes a fault. */
__attribute__((section(".vectors"), used)) static const struct {
  /* cppcheck-suppress unusedStructMember ; the processor reads it */
  void *stack;
  /* cppcheck-suppress unusedStructMember ; the processor reads them */
  handler *reset, *faults[13], *systick;
} vectors = {
    .stack = stack_top,
    .reset = on_reset,
    .faults = {port_fail, port_fail, port_fail, port_fail, port_fail, port_fail, port_fail, port_fail, port_fail,
               port_fail, port_fail, port_fail, port_fail},
    .systick = count_millisecond,
};
