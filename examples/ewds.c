/* See ewds.h. */
#include "ewds.h"

#include <string.h>

#define HEADER_BYTES 48u
#define VERSION 1u

static uint16_t read16(const uint8_t *at) { return (uint16_t)(at[0] | (unsigned)at[1] << 8); }

static uint32_t read32(const uint8_t *at) { return read16(at) | (uint32_t)read16(at + 2) << 16; }

/* zlib's CRC-32, half a byte at a time, which needs a table of only 64 bytes. */
static uint32_t crc32_of(const uint8_t *bytes, size_t count) {
  static const uint32_t table[16] = {
      0x00000000, 0x1db71064, 0x3b6e20c8, 0x26d930ac, 0x76dc4190, 0x6b6b51f4, 0x4db26158, 0x5005713c,
      0xedb88320, 0xf00f9344, 0xd6d6a3e8, 0xcb61b38c, 0x9b64c2b0, 0x86d3d2d4, 0xa00ae278, 0xbdbdf21c,
  };
  uint32_t crc = 0xffffffffu;
  while (count-- > 0) {
    crc ^= *bytes++;
    crc = table[crc & 15] ^ crc >> 4;
    crc = table[crc & 15] ^ crc >> 4;
  }
  return ~crc;
}

static bool is_header(const uint8_t *at) { return memcmp(at, "EWDS", 4) == 0 && crc32_of(at, 44) == read32(at + 44); }

static void deliver(const ewds_reader *reader, const uint8_t *at) {
  const ewds_header header = {
      .kind = at[5],
      .flags = at[6],
      .bits = at[7],
      .tick = read32(at + 8),
      .address = read16(at + 12),
      .count = read16(at + 14),
      .width = read16(at + 16),
      .height = read16(at + 18),
      .subframes = read16(at + 20),
      .layers = at[22],
      .scheme = at[23],
      .period_us = read32(at + 24),
      .length = read32(at + 28),
      .offset = read32(at + 32),
      .number = read16(at + 36),
      .hold_ms = read16(at + 38),
      .total_length = read32(at + 40),
  };
  if (at[4] == VERSION && header.kind >= EWDS_LEVELS && header.kind <= EWDS_DESCRIPTOR)
    reader->handler(reader->context, &header, at + HEADER_BYTES);
}

static void scan(ewds_reader *reader, bool is_end) {
  size_t done = 0;
  reader->wanted = HEADER_BYTES;
  while (done < reader->length) {
    const uint8_t *at = reader->buffer + done;
    const size_t left = reader->length - done;
    if (left < HEADER_BYTES && !is_end) break;
    if (left >= HEADER_BYTES && is_header(at)) {
      const uint32_t length = read32(at + 28);
      const size_t size = (size_t)length + EWDS_OVERHEAD;
      if (length > reader->capacity - EWDS_OVERHEAD) {
        reader->too_long++;
      } else if (left < size && !is_end) {
        reader->wanted = size;
        break;
      } else if (left >= size && crc32_of(at + HEADER_BYTES, length) == read32(at + size - 4)) {
        deliver(reader, at);
        done += size;
        continue;
      }
    }
    /* The search goes on inside a bad record, because a cut may have put the next good one there. */
    reader->skipped_bytes++;
    done++;
  }
  reader->length -= done;
  memmove(reader->buffer, reader->buffer + done, reader->length);
}

void ewds_init(ewds_reader *reader, uint8_t *buffer, size_t capacity, ewds_handler *handler, void *context) {
  *reader = (ewds_reader){
      .buffer = buffer, .capacity = capacity, .wanted = HEADER_BYTES, .handler = handler, .context = context};
}

void ewds_push(ewds_reader *reader, const uint8_t *bytes, size_t count) {
  if (reader->capacity < EWDS_OVERHEAD) return;
  while (count > 0) {
    const size_t missing = reader->wanted - reader->length;
    const size_t step = count < missing ? count : missing;
    memcpy(reader->buffer + reader->length, bytes, step);
    reader->length += step;
    bytes += step;
    count -= step;
    if (step == missing) scan(reader, false);
  }
}

void ewds_flush(ewds_reader *reader) { scan(reader, true); }

static uint32_t row_bytes(const ewds_header *header) { return ((uint32_t)header->width * header->bits + 7) / 8; }

/* The bytes of each module in a record that this board can use, or 0. */
static uint32_t size_for(const ewds_module *module, const ewds_header *header) {
  const uint8_t bits = header->bits;
  const bool is_levels = header->kind == EWDS_LEVELS && bits == 8 && header->subframes == 1;
  const bool is_drive = header->kind == EWDS_DRIVE && (bits == 1 || bits == 2 || bits == 8);
  const uint64_t size = (uint64_t)row_bytes(header) * header->height * header->layers * header->subframes;
  if (!is_levels && !is_drive) return 0;
  if (header->scheme != module->scheme || header->layers != module->layers) return 0;
  if (header->width != module->width || header->height != module->height) return 0;
  if (module->address < header->address || module->address - header->address >= header->count) return 0;
  return size <= module->capacity && size <= header->total_length && size * header->count == header->total_length
             ? (uint32_t)size
             : 0;
}

bool ewds_take(ewds_module *module, const ewds_header *header, const uint8_t *payload) {
  const uint32_t size = size_for(module, header);
  const ewds_header *before = &module->header;
  const bool follows = header->offset == module->joined && header->tick == before->tick &&
                       header->kind == before->kind && header->address == before->address &&
                       header->total_length == before->total_length &&
                       header->number == (uint16_t)(before->number + 1);
  uint32_t first, from, to;
  module->joined = 0;
  if (size == 0 || (header->offset > 0 && !follows) || header->length > header->total_length - header->offset)
    return false;

  first = (uint32_t)(module->address - header->address) * size;
  from = header->offset > first ? header->offset : first;
  to = header->offset + header->length;
  module->joined = to < header->total_length ? to : 0;
  module->header = *header;
  module->size = size;
  if (to > first + size) to = first + size;
  if (from < to) memcpy(module->data + (from - first), payload + (from - header->offset), to - from);
  return header->offset + header->length == header->total_length;
}

uint8_t ewds_code(const ewds_module *module, uint16_t subframe, uint8_t layer, uint16_t row, uint16_t column) {
  const ewds_header *header = &module->header;
  const uint32_t line = ((uint32_t)subframe * header->layers + layer) * header->height + row;
  const uint32_t bit = (uint32_t)column * header->bits;
  if (header->kind == EWDS_LEVELS) return module->data[((uint32_t)row * header->width + column) * header->layers + layer];
  return (uint8_t)((unsigned)module->data[line * row_bytes(header) + bit / 8] >> (8 - header->bits - bit % 8) &
                   ((1u << header->bits) - 1));
}
