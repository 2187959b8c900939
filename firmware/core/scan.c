#include "scan.h"

#include "planes.h"

/* Near 256 divided by the golden ratio, so that any run of addresses is spread evenly. */
#define STAGGER_STEP 159u

static plane pictures[2][SUBFRAMES];
static bool is_lit[2];
static const plane dark;

/* The interrupt reads pictures[front]. The main loop owns the other, except while it is waiting to be shown. */
static volatile uint8_t front;
static volatile bool is_waiting;
static volatile uint32_t waiting_cycles, runs, since_reset;
static uint32_t cycles_left, reset_left;
static bool follows_reset;

static bool is_any_on(const plane *subframe) {
  uint32_t any = 0;
  for (unsigned word = 0; word < PLANE_WORDS; word++) any |= subframe->words[word];
  return any != 0;
}

static void between_cycles(void) {
  if (is_waiting && cycles_left == 0) {
    front = !front;
    cycles_left = waiting_cycles;
    is_waiting = false;
  }
  /* However often resets are due, a cycle of the picture comes between two of them. */
  if (!HAS_RESET || follows_reset || since_reset < RESET_EVERY_SUBFRAMES) return;
  /* A division would keep a wide bus waiting. */
  while (since_reset >= RESET_EVERY_SUBFRAMES) since_reset -= RESET_EVERY_SUBFRAMES;
  if (is_lit[front]) reset_left = RESET_OFF_SUBFRAMES + RESET_FULL_SUBFRAMES;
}

scan_run scan_next(void) {
  runs++;
  if (reset_left == 0) between_cycles();
  follows_reset = reset_left > 0;
  if (follows_reset) {
    since_reset++;
    return (scan_run){reset_left-- > RESET_FULL_SUBFRAMES ? &dark : &pictures[front][0], 1};
  }
  since_reset += SUBFRAMES;
  if (cycles_left > 0) cycles_left--;
  return (scan_run){pictures[front], SUBFRAMES};
}

bool scan_has_room(void) { return !is_waiting; }

void scan_offer(const board_levels levels, uint32_t least_cycles) {
  planes_build(pictures[!front], levels);
  is_lit[!front] = is_any_on(&pictures[!front][0]);
  waiting_cycles = least_cycles;
  /* The planes must be in memory before the interrupt can take them. */
  __asm__ volatile("" ::: "memory");
  is_waiting = true;
}

void scan_stagger_resets(uint16_t first_address) {
  since_reset = RESET_EVERY_SUBFRAMES / 256u * (first_address / BOARD_MODULES * STAGGER_STEP % 256u);
}

uint32_t scan_runs(void) { return runs; }
