/* The bridge's levels records, as docs/stream.md gives them. */
#include <string.h>

#include "ewds.h"
#include "input.h"
#include "picture.h"
#include "status.h"

/* A line that is silent this long in the middle of a record has lost the rest of it. */
#define SILENCE_MS 500u
#define STATUS_EVERY_MS 1000u

static ewds_reader reader;
static uint32_t poll_ms, heard_ms, second_ms, staged_tick;
static bool is_silent;
static board_status status;

/* What has been gathered from the payload that is arriving. */
static uint8_t own_levels[MODULE_BYTES];
static uint32_t own_bytes, described_modules, key_matched;

/* The last descriptor listed no other module, so an answer can collide with no other board's. */
static bool is_alone;

static bool is_whole(const ewds_header *header) {
  return header->offset == 0 && header->length == header->total_length;
}

static bool is_usable(const ewds_header *header) {
  return header->kind == EWDS_LEVELS && header->scheme == EWDS_PWM && header->bits == 8 && header->subframes == 1 &&
         header->width == MODULE_WIDTH && header->height == MODULE_HEIGHT && header->layers == MODULE_LAYERS &&
         is_whole(header) && header->count > 0 && header->length == header->count * MODULE_BYTES;
}

static void count_modules(const uint8_t *json, size_t count) {
  static const char key[] = "\"address\":";
  for (size_t at = 0; at < count; at++) {
    if (json[at] == (uint8_t)key[key_matched]) key_matched++;
    else key_matched = json[at] == '"';
    if (key_matched < sizeof key - 1) continue;
    described_modules++;
    key_matched = 0;
  }
}

static void gather_levels(const ewds_header *header, uint32_t at, const uint8_t *bytes, size_t count) {
  if (status.address < header->address) return;
  const uint32_t first = (uint32_t)(status.address - header->address) * MODULE_BYTES;
  const uint32_t from = at > first ? at : first;
  const uint32_t to = at + count < first + MODULE_BYTES ? at + (uint32_t)count : first + MODULE_BYTES;
  if (from >= to) return;
  memcpy(own_levels + (from - first), bytes + (from - at), to - from);
  own_bytes += to - from;
}

static void on_piece(void *context, const ewds_header *header, uint32_t at, const uint8_t *bytes, size_t count) {
  (void)context;
  if (at == 0) own_bytes = described_modules = key_matched = 0;
  if (header->kind == EWDS_DESCRIPTOR) count_modules(bytes, count);
  else gather_levels(header, at, bytes, count);
}

static void stage(const ewds_header *header) {
  const bool is_before_lut = header->flags & EWDS_BEFORE_LUT;
  if (header->flags & EWDS_PLAY_ONCE) picture_stage_once(own_levels, is_before_lut, header->period_us);
  else picture_stage(own_levels, is_before_lut, header->hold_ms);
  staged_tick = header->tick;
}

static void on_record(void *context, const ewds_header *header, const uint8_t *payload) {
  if (payload) on_piece(context, header, 0, payload, header->length);
  /* A bridge that starts again will never finish its last tick. */
  if (header->kind == EWDS_DESCRIPTOR && header->number == 0) picture_drop_staged();
  if (header->tick != staged_tick) picture_show_staged(poll_ms);

  if (header->kind == EWDS_DESCRIPTOR) is_alone = is_whole(header) && described_modules <= 1;
  else if (!is_usable(header)) status.unusable_records++;
  else if (own_bytes == MODULE_BYTES) stage(header);

  if (header->flags & EWDS_SHOW_NOW) picture_show_staged(poll_ms);
}

void input_start(uint32_t now_ms) {
  static uint8_t buffer[RECORD_BUFFER_BYTES];
  ewds_init(&reader, buffer, sizeof buffer, on_record, NULL);
  ewds_follow_long_records(&reader, on_piece);
  second_ms = now_ms;
}

void input_set_address(uint8_t address) {
  status.address = address;
  own_bytes = 0;
}

void input_poll(const line_symbol *symbols, size_t count, uint32_t now_ms) {
  poll_ms = now_ms;
  if (count > 0) {
    heard_ms = now_ms;
    is_silent = false;
    ewds_push(&reader, symbols, count);
  } else if (!is_silent && now_ms - heard_ms >= SILENCE_MS) {
    is_silent = true;
    ewds_flush(&reader);
  }

  if (now_ms - second_ms >= STATUS_EVERY_MS) {
    second_ms += STATUS_EVERY_MS;
    status.uptime_seconds++;
    status.good_records = reader.records;
    status.damaged_records = reader.damaged;
    if (is_alone) status_offer(&status);
  }
  status_poll();
}
