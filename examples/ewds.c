/* See ewds.h. */
#include "ewds.h"

#include <string.h>

#define CRC_BYTES 4u

static uint16_t read16(const uint8_t *at) { return (uint16_t)(at[0] | (unsigned)at[1] << 8); }

static uint32_t read32(const uint8_t *at) { return read16(at) | (uint32_t)read16(at + 2) << 16; }

/* Half a byte at a time, which needs a table of only 64 bytes. */
uint32_t ewds_crc32(uint32_t crc, const uint8_t *bytes, size_t count) {
  static const uint32_t table[16] = {
      0x00000000, 0x1db71064, 0x3b6e20c8, 0x26d930ac, 0x76dc4190, 0x6b6b51f4, 0x4db26158, 0x5005713c,
      0xedb88320, 0xf00f9344, 0xd6d6a3e8, 0xcb61b38c, 0x9b64c2b0, 0x86d3d2d4, 0xa00ae278, 0xbdbdf21c,
  };
  crc = ~crc;
  while (count-- > 0) {
    crc ^= *bytes++;
    crc = table[crc & 15] ^ crc >> 4;
    crc = table[crc & 15] ^ crc >> 4;
  }
  return ~crc;
}

/* The first place where the magic is, or could be if more bytes came; or `end`. */
static const uint8_t *find_magic(const uint8_t *at, const uint8_t *end) {
  for (; at < end; at++) {
    const size_t left = (size_t)(end - at);
    if (at[0] == 'E' && (left < 2 || at[1] == 'W') && (left < 3 || at[2] == 'D') && (left < 4 || at[3] == 'S')) break;
  }
  return at;
}

static bool crc_follows(const uint8_t *bytes, size_t count) {
  return ewds_crc32(0, bytes, count) == read32(bytes + count);
}

static bool is_known(const uint8_t *at) {
  return at[4] == EWDS_VERSION && at[5] >= EWDS_LEVELS && at[5] <= EWDS_DESCRIPTOR;
}

static ewds_header header_at(const uint8_t *at) {
  return (ewds_header){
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
}

static void deliver(ewds_reader *reader, const ewds_header *header, const uint8_t *payload, bool is_wanted) {
  reader->records++;
  reader->is_lost = false;
  if (is_wanted) reader->handler(reader->context, header, payload);
}

static void skip(ewds_reader *reader, uint32_t count) {
  if (reader->long_record.is_followed) {
    reader->long_record.skipped += count;
  } else if (count > 0) {
    reader->skipped_bytes += count;
    if (!reader->is_lost) reader->damaged++;
    reader->is_lost = true;
  }
}

static void give_up_long_record(ewds_reader *reader) {
  if (!reader->long_record.is_followed) return;
  reader->long_record.is_followed = false;
  skip(reader, reader->long_record.skipped);
}

static uint32_t long_record_left(const ewds_reader *reader) {
  return reader->long_record.header.length + CRC_BYTES - reader->long_record.seen;
}

/* `count` must not pass the record's end. */
static void follow(ewds_reader *reader, const uint8_t *bytes, size_t count) {
  const uint32_t seen = reader->long_record.seen, length = reader->long_record.header.length;
  const size_t payload_left = seen < length ? length - seen : 0;
  const size_t piece = count < payload_left ? count : payload_left;
  if (piece > 0 && reader->long_record.is_known)
    reader->on_piece(reader->context, &reader->long_record.header, seen, bytes, piece);
  reader->long_record.crc = ewds_crc32(reader->long_record.crc, bytes, piece);
  for (size_t at = piece; at < count; at++)
    reader->long_record.stated_crc = reader->long_record.stated_crc >> 8 | (uint32_t)bytes[at] << 24;
  reader->long_record.seen += (uint32_t)count;
}

static void begin_long_record(ewds_reader *reader, const uint8_t *at, size_t left) {
  memset(&reader->long_record, 0, sizeof reader->long_record);
  reader->long_record.header = header_at(at);
  reader->long_record.is_known = is_known(at);
  reader->long_record.is_followed = true;
  follow(reader, at + EWDS_HEADER_BYTES, left - EWDS_HEADER_BYTES);
}

static void end_long_record(ewds_reader *reader) {
  if (reader->long_record.crc != reader->long_record.stated_crc) {
    give_up_long_record(reader);
    return;
  }
  reader->long_record.is_followed = false;
  reader->length = 0;
  reader->wanted = EWDS_HEADER_BYTES;
  deliver(reader, &reader->long_record.header, NULL, reader->long_record.is_known);
}

static void scan(ewds_reader *reader, bool is_end) {
  const uint8_t *at = reader->buffer, *const end = at + reader->length;
  reader->wanted = EWDS_HEADER_BYTES;
  for (;;) {
    const uint8_t *const magic = find_magic(at, end);
    const size_t left = (size_t)(end - magic);
    skip(reader, (uint32_t)(magic - at));
    at = magic;
    if (left == 0 || (left < EWDS_HEADER_BYTES && !is_end)) break;
    if (left >= EWDS_HEADER_BYTES && crc_follows(at, EWDS_HEADER_BYTES - CRC_BYTES)) {
      const uint32_t length = read32(at + 28);
      const size_t size = (size_t)length + EWDS_OVERHEAD;
      give_up_long_record(reader);
      if (length > reader->capacity - EWDS_OVERHEAD) {
        reader->too_long++;
        if (reader->on_piece && length <= UINT32_MAX - CRC_BYTES) begin_long_record(reader, at, left);
      } else if (left < size && !is_end) {
        reader->wanted = size;
        break;
      } else if (left >= size && crc_follows(at + EWDS_HEADER_BYTES, length)) {
        const ewds_header header = header_at(at);
        deliver(reader, &header, at + EWDS_HEADER_BYTES, is_known(at));
        if (reader->on_question && at[4] == EWDS_VERSION && header.kind == EWDS_QUESTION)
          reader->on_question(reader->context, &header, at + EWDS_HEADER_BYTES);
        at += size;
        continue;
      }
    }
    /* The search goes on inside a bad record, because a cut may have put the next good one there. */
    skip(reader, 1);
    at++;
  }
  reader->length = (size_t)(end - at);
  if (at > reader->buffer) memmove(reader->buffer, at, reader->length);
}

void ewds_init(ewds_reader *reader, uint8_t *buffer, size_t capacity, ewds_handler *handler, void *context) {
  *reader = (ewds_reader){
      .buffer = buffer, .capacity = capacity, .wanted = EWDS_HEADER_BYTES, .handler = handler, .context = context};
}

void ewds_follow_long_records(ewds_reader *reader, ewds_piece_handler *on_piece) { reader->on_piece = on_piece; }

void ewds_hear_questions(ewds_reader *reader, ewds_handler *on_question) { reader->on_question = on_question; }

void ewds_push(ewds_reader *reader, const uint8_t *bytes, size_t count) {
  if (reader->capacity < EWDS_OVERHEAD) return;
  while (count > 0) {
    const size_t missing = reader->wanted - reader->length;
    size_t step = count < missing ? count : missing;
    if (reader->long_record.is_followed) {
      if (step > long_record_left(reader)) step = long_record_left(reader);
      follow(reader, bytes, step);
    }
    memcpy(reader->buffer + reader->length, bytes, step);
    reader->length += step;
    bytes += step;
    count -= step;
    if (reader->long_record.is_followed && long_record_left(reader) == 0) end_long_record(reader);
    if (reader->length == reader->wanted) scan(reader, false);
  }
}

void ewds_flush(ewds_reader *reader) {
  scan(reader, true);
  give_up_long_record(reader);
}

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
