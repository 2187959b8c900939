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
/* Whatever is read at `poll_ms` arrived after `earlier_poll_ms`. */
static uint32_t poll_ms, earlier_poll_ms;
static uint32_t heard_ms, second_ms, staged_tick;
static bool is_silent;
static board_status status;

/* What has been gathered from the payload that is arriving. */
static uint8_t own_levels[BOARD_MODULES][MODULE_BYTES];
static uint32_t own_bytes[BOARD_MODULES], described_modules, key_matched;

/* The last descriptor listed no more modules than this board has, so an answer can collide with no other board's. */
static bool is_alone;

/* The last thing heard was a question for this board. It came after `asked_ms`, and allows `answer_within_ms`. */
static bool is_asked;
static uint32_t asked_ms, answer_within_ms;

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

static void gather_levels(unsigned module, const ewds_header *header, uint32_t at, const uint8_t *bytes, size_t count) {
  const uint16_t address = module_address(module, status.address_switch);
  if (address < header->address) return;
  const uint32_t first = (uint32_t)(address - header->address) * MODULE_BYTES;
  const uint32_t from = at > first ? at : first;
  const uint32_t to = at + count < first + MODULE_BYTES ? at + (uint32_t)count : first + MODULE_BYTES;
  if (from >= to) return;
  memcpy(own_levels[module] + (from - first), bytes + (from - at), to - from);
  own_bytes[module] += to - from;
}

static void on_piece(void *context, const ewds_header *header, uint32_t at, const uint8_t *bytes, size_t count) {
  (void)context;
  if (at == 0) {
    memset(own_bytes, 0, sizeof own_bytes);
    described_modules = key_matched = 0;
  }
  if (header->kind == EWDS_DESCRIPTOR) count_modules(bytes, count);
  else
    for (unsigned module = 0; module < BOARD_MODULES; module++) gather_levels(module, header, at, bytes, count);
}

static void stage(const ewds_header *header) {
  const bool is_before_lut = header->flags & EWDS_BEFORE_LUT;
  for (unsigned module = 0; module < BOARD_MODULES; module++) {
    if (own_bytes[module] != MODULE_BYTES) continue;
    if (header->flags & EWDS_PLAY_ONCE) picture_stage_once(module, own_levels[module], is_before_lut, header->period_us);
    else picture_stage(module, own_levels[module], is_before_lut, header->hold_ms);
    staged_tick = header->tick;
  }
}

static void on_record(void *context, const ewds_header *header, const uint8_t *payload) {
  if (payload) on_piece(context, header, 0, payload, header->length);
  /* A bridge that starts again will never finish its last tick. */
  if (header->kind == EWDS_DESCRIPTOR && header->number == 0) picture_drop_staged();
  if (header->tick != staged_tick) picture_show_staged(poll_ms);

  if (header->kind == EWDS_DESCRIPTOR) is_alone = is_whole(header) && described_modules <= BOARD_MODULES;
  else if (!is_usable(header)) status.unusable_records++;
  else stage(header);

  if (header->flags & EWDS_SHOW_NOW) picture_show_staged(poll_ms);
}

static void on_question(void *context, const ewds_header *header, const uint8_t *payload) {
  (void)context;
  (void)payload;
  for (unsigned module = 0; module < BOARD_MODULES; module++)
    if (module_address(module, status.address_switch) == header->address) is_asked = true;
  asked_ms = earlier_poll_ms;
  answer_within_ms = header->period_us / 1000u;
}

void input_start(uint32_t now_ms) {
  static uint8_t buffer[RECORD_BUFFER_BYTES];
  ewds_init(&reader, buffer, sizeof buffer, on_record, NULL);
  ewds_follow_long_records(&reader, on_piece);
  ewds_hear_questions(&reader, on_question);
  second_ms = poll_ms = earlier_poll_ms = now_ms;
}

void input_set_address(uint8_t address_switch) {
  status.address_switch = address_switch;
  memset(own_bytes, 0, sizeof own_bytes);
}

static void offer_status(bool drives_line) {
  status.good_records = reader.records;
  status.damaged_records = reader.damaged;
  status_offer(&status, drives_line);
}

/* The line is the board's only while the bridge waits: if anything follows a question, the bridge has gone on. */
static void hear(const line_symbol *symbols, size_t count) {
  /* A question ends with the CRC of no bytes, which is 0. */
  const bool may_end_question = symbols[count - 1u] == 0;
  ewds_push(&reader, symbols, count - may_end_question);
  is_asked = false;
  if (may_end_question) ewds_push(&reader, symbols + count - 1u, 1);
}

void input_poll(const line_symbol *symbols, size_t count, uint32_t now_ms) {
  if (now_ms != poll_ms) earlier_poll_ms = poll_ms;
  poll_ms = now_ms;
  if (count > 0) {
    heard_ms = now_ms;
    is_silent = false;
    hear(symbols, count);
  } else {
    if (is_asked && now_ms - asked_ms < answer_within_ms) offer_status(true);
    if (!is_silent && now_ms - heard_ms >= SILENCE_MS) {
      is_silent = true;
      ewds_flush(&reader);
    }
    is_asked = false;
  }

  if (now_ms - second_ms >= STATUS_EVERY_MS) {
    second_ms += STATUS_EVERY_MS;
    status.uptime_seconds++;
    if (is_alone) offer_status(false);
  }
  status_poll();
}

bool input_is_answering(void) { return is_asked || status_drives_line(); }
