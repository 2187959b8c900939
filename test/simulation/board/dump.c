/* Prints what the firmware decoder finds on standard input. Arguments: piece, capacity, address, scheme, width, height, layers. */
#include <stdio.h>
#include <stdlib.h>

#include "ewds.h"

static void on_record(void *context, const ewds_header *h, const uint8_t *payload) {
  ewds_module *module = context;
  printf("record %u %u %u %u %u %u %u %u %u %u %u %u %u %u %u %u %u ", h->kind, h->flags, h->bits, h->tick, h->address,
         h->count, h->width, h->height, h->subframes, h->layers, h->scheme, h->period_us, h->length, h->offset,
         h->number, h->hold_ms, h->total_length);
  for (uint32_t at = 0; at < h->length; at++) printf("%02x", payload[at]);
  printf("\n");
  if (!ewds_take(module, h, payload)) return;
  printf("module %u %u ", module->header.tick, module->header.flags);
  for (uint16_t row = 0; row < h->height; row++)
    for (uint16_t column = 0; column < h->width; column++)
      for (uint8_t layer = 0; layer < h->layers; layer++)
        for (uint16_t subframe = 0; subframe < h->subframes; subframe++)
          printf("%02x", ewds_code(module, subframe, layer, row, column));
  printf("\n");
}

int main(int count, char **arguments) {
  static uint8_t data[1 << 16], piece[1 << 16];
  if (count != 8) return 2;
  const size_t step = (size_t)atoi(arguments[1]), capacity = (size_t)atoi(arguments[2]);
  /* Of the exact size, so that a sanitiser sees any step outside it. */
  uint8_t *buffer = malloc(capacity);
  ewds_module module = {.address = (uint16_t)atoi(arguments[3]),
                        .scheme = (uint8_t)atoi(arguments[4]),
                        .width = (uint16_t)atoi(arguments[5]),
                        .height = (uint16_t)atoi(arguments[6]),
                        .layers = (uint8_t)atoi(arguments[7]),
                        .data = data,
                        .capacity = sizeof data};
  ewds_reader reader;
  ewds_init(&reader, buffer, capacity, on_record, &module);
  for (size_t got; (got = fread(piece, 1, step, stdin)) > 0;) ewds_push(&reader, piece, got);
  ewds_flush(&reader);
  printf("skipped %u too-long %u\n", reader.skipped_bytes, reader.too_long);
  free(buffer);
  return 0;
}
