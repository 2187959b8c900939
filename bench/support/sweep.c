/* The kernel's sweep for the paper's module, in C: the baseline. Reads levels from stdin; prints ns a module and a checksum. */
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

static uint8_t levels[192];
static uint64_t planes[256][3];

__attribute__((noinline)) static void sweep(void) {
  uint8_t *bytes = (uint8_t *)planes;
  uint64_t lit[3] = {0};
  memset(planes, 0, sizeof planes);
  for (int row = 0; row < 8; row++)
    for (int column = 0; column < 8; column++)
      for (int layer = 0; layer < 3; layer++) {
        int level = levels[(row * 8 + column) * 3 + layer];
        bytes[level * 24 + layer * 8 + row] |= level ? 0x80 >> column : 0;
      }
  for (int subframe = 255; subframe >= 0; subframe--)
    for (int word = 0; word < 3; word++) planes[subframe][word] = lit[word] |= planes[subframe][word];
}

int main(void) {
  struct timespec start, end;
  unsigned sum = 0;
  if (fread(levels, 1, sizeof levels, stdin) != sizeof levels) return 1;
  clock_gettime(CLOCK_MONOTONIC, &start);
  for (int round = 0; round < 200000; round++) {
    sweep();
    __asm__ volatile("" ::: "memory");
  }
  clock_gettime(CLOCK_MONOTONIC, &end);
  for (size_t at = 0; at < sizeof planes; at++) sum += ((uint8_t *)planes)[at];
  printf("%f %u\n", ((end.tv_sec - start.tv_sec) * 1e9 + (end.tv_nsec - start.tv_nsec)) / 200000, sum);
  return 0;
}
