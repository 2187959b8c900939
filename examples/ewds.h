/*
 * A decoder for ewd-bridge's driver stream, for firmware. C99, no allocation, any byte order. MIT licence.
 * docs/stream.md gives the format, and firmware/README.md shows this decoder in use.
 */
#ifndef EWDS_H
#define EWDS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define EWDS_VERSION 1u
#define EWDS_HEADER_BYTES 48u
/* A record is this much longer than its payload. */
#define EWDS_OVERHEAD 52u

enum { EWDS_LEVELS = 1, EWDS_DRIVE = 2, EWDS_DESCRIPTOR = 3, EWDS_STATUS = 4, EWDS_QUESTION = 5 };
enum { EWDS_SHOW_NOW = 1, EWDS_UPKEEP = 2, EWDS_PLAY_ONCE = 4, EWDS_BEFORE_LUT = 8 };
enum { EWDS_PWM = 1, EWDS_PAM_PWM = 2, EWDS_EPD_GREY = 3, EWDS_EPD_THREE_COLOUR = 4 };

typedef struct {
  uint8_t kind, flags, bits, layers, scheme;
  uint16_t address, count, width, height, subframes, number, hold_ms;
  uint32_t tick, period_us, length, offset, total_length;
} ewds_header;

/* Given each record whose CRCs hold. The payload lasts only for the call, which must not push or flush. */
typedef void ewds_handler(void *context, const ewds_header *header, const uint8_t *payload);

/* Given `count` bytes from `at` in a long record's payload. They have not yet been checked. */
typedef void ewds_piece_handler(void *context, const ewds_header *header, uint32_t at, const uint8_t *bytes,
                                size_t count);

typedef struct {
  uint32_t skipped_bytes; /* noise, and records that were damaged, cut off or too long */
  uint32_t too_long;      /* records that did not fit the buffer */
  uint32_t records;       /* records whose CRCs held, of any kind */
  uint32_t damaged;       /* stretches of skipped bytes */
  /* The rest is private. */
  uint8_t *buffer;
  size_t capacity, length, wanted;
  ewds_handler *handler, *on_question;
  void *context;
  bool is_lost;
  ewds_piece_handler *on_piece;
  struct {
    ewds_header header;
    uint32_t seen, skipped, crc, stated_crc;
    bool is_followed, is_known;
  } long_record;
} ewds_reader;

/* The buffer must hold the longest record that is wanted, and at least EWDS_OVERHEAD bytes. */
void ewds_init(ewds_reader *reader, uint8_t *buffer, size_t capacity, ewds_handler *handler, void *context);

/*
 * For a board with little memory: a record that is too long for the buffer is then no longer passed over. Its payload
 * goes to `on_piece` as it arrives, and if its CRC holds, the handler is called with a NULL payload. A sound header
 * inside such a payload is taken for a cut.
 */
void ewds_follow_long_records(ewds_reader *reader, ewds_piece_handler *on_piece);

/* For a board that answers on a shared line. Questions go to `on_question`, and are otherwise skipped. */
void ewds_hear_questions(ewds_reader *reader, ewds_handler *on_question);

/* Takes bytes in pieces of any size, and finds its place again after damage. */
void ewds_push(ewds_reader *reader, const uint8_t *bytes, size_t count);

/* Gives up on an unfinished record: at the end of a datagram or a connection, or when a serial line falls silent. */
void ewds_flush(ewds_reader *reader);

/* zlib's CRC-32. Start from 0, or from the CRC of the bytes before. */
uint32_t ewds_crc32(uint32_t crc, const uint8_t *bytes, size_t count);

typedef struct {
  /* Set these, and zero the rest. */
  uint16_t address, width, height;
  uint8_t scheme, layers;
  uint8_t *data;
  size_t capacity;
  /* Valid when ewds_take has returned true. */
  ewds_header header;
  uint32_t size;
  /* Private: how much of a split payload has come. */
  uint32_t joined;
} ewds_module;

/*
 * Copies this module's levels or planes out of a record into its `data`, joining split payloads. True when they are
 * whole; they last until the next call. Records for another module, scheme, size or layer count give false.
 */
bool ewds_take(ewds_module *module, const ewds_header *header, const uint8_t *payload);

/* A pixel's code in one subframe of a drive record, or its level in a levels record, whose one subframe is 0. */
uint8_t ewds_code(const ewds_module *module, uint16_t subframe, uint8_t layer, uint16_t row, uint16_t column);

#ifdef __cplusplus
}
#endif

#endif
