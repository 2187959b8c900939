#include "string.h"

#include <stdint.h>

void *memcpy(void *to, const void *from, size_t count) {
  /* cppcheck-suppress useStandardLibrary ; this is it */
  for (size_t at = 0; at < count; at++) ((uint8_t *)to)[at] = ((const uint8_t *)from)[at];
  return to;
}

void *memmove(void *to, const void *from, size_t count) {
  uint8_t *const target = to;
  const uint8_t *const source = from;
  if ((uintptr_t)to < (uintptr_t)from)
    for (size_t at = 0; at < count; at++) target[at] = source[at];
  else
    while (count-- > 0) target[count] = source[count];
  return to;
}

void *memset(void *to, int value, size_t count) {
  for (size_t at = 0; at < count; at++) ((uint8_t *)to)[at] = (uint8_t)value;
  return to;
}

int memcmp(const void *a, const void *b, size_t count) {
  for (size_t at = 0; at < count; at++) {
    const int difference = ((const uint8_t *)a)[at] - ((const uint8_t *)b)[at];
    if (difference != 0) return difference;
  }
  return 0;
}
