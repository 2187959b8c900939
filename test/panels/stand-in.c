// Stands in for e-paper panels behind spidev, the GPIO character device and SG_IO, by LD_PRELOAD. It opens no device.
// STAND_IN is a folder: the log is written there, and a file named after a fault turns that fault on.
// STAND_IN_PANELS has "device cs dc rst busy power kind" for each SPI panel, with -1 for a line that it lacks.
// The kinds are h and l, for the level of BUSY, and i for an IT8951. USB has two devices: sg0, and sg1, a disk.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/gpio.h>
#include <linux/spi/spidev.h>
#include <pthread.h>
#include <scsi/sg.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

enum { FILES = 4096, HEADER_CHIP = 4, LINES = 200, WIDTH = 800, HEIGHT = 600, BUFFER = 0x1236e0 };
enum kind { OTHER, SPI, CHIP, LINE, USB };

static struct { enum kind kind; int number, is_output; } files[FILES];
static struct panel {
  int device, cs, dc, rst, busy, power;
  char kind;
  int is_busy, was_polled, command, refresh_polls;
  double busy_until;
} panels[24];
static int panel_count, levels[LINES], usb_refresh_polls;
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

static int fail(int error) { errno = error; return -1; }

static double now_ms(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1e3 + time.tv_nsec / 1e6;
}

static int open_own(const char *name, int flags) {
  char path[4096];
  snprintf(path, sizeof path, "%s/%s", getenv("STAND_IN"), name);
  return syscall(SYS_openat, AT_FDCWD, path, flags | O_CLOEXEC, 0644);
}

static int has_fault(const char *name) {
  int file = open_own(name, O_RDONLY);
  if (file >= 0) syscall(SYS_close, file);
  return file >= 0;
}

// A line is "time who event first second", written whole, so that a kill loses nothing.
static void record(const char *who, const char *event, const uint8_t *first, size_t count, const uint8_t *second, size_t more) {
  static char line[140000];
  static int log = -1;
  if (log < 0) log = open_own("log", O_WRONLY | O_APPEND | O_CREAT);
  char *at = line + sprintf(line, "%.3f %s %s ", now_ms(), who, event);
  for (size_t i = 0; i < count + more; i++) {
    uint8_t byte = i < count ? first[i] : second[i - count];
    if (i == count) *at++ = ' ';
    *at++ = "0123456789abcdef"[byte >> 4], *at++ = "0123456789abcdef"[byte & 15];
  }
  *at++ = '\n';
  if (write(log, line, at - line) < 0) abort();
}

static void note(struct panel *panel, const char *event, const uint8_t *bytes, size_t count) {
  char who[16];
  sprintf(who, "%d", (int)(panel - panels));
  record(who, event, bytes, count, NULL, 0);
}

__attribute__((constructor)) static void read_panels(void) {
  const char *text = getenv("STAND_IN_PANELS");
  for (int used; text; text += used, panel_count++) {
    struct panel *p = &panels[panel_count];
    if (sscanf(text, "%d %d %d %d %d %d %c%n", &p->device, &p->cs, &p->dc, &p->rst, &p->busy, &p->power, &p->kind, &used) < 7) break;
    // As the manual has it, a chip select is high from the start.
    if (p->cs >= 0) levels[p->cs] = 1;
  }
}

// Each device is a real file, so that locks work between processes.
static int open_device(enum kind kind, int number) {
  char name[32];
  sprintf(name, "device-%d-%d", kind, number);
  int file = open_own(name, O_RDWR | O_CREAT);
  files[file].kind = kind, files[file].number = number;
  return file;
}

static int open_path(const char *path, int flags, int mode) {
  int number = 0;
  if (sscanf(path, "/dev/spidev0.%d", &number) == 1)
    return has_fault("no-spi") ? fail(ENOENT) : has_fault("spi-denied") ? fail(EACCES) : open_device(SPI, number);
  if (sscanf(path, "/dev/gpiochip%d", &number) == 1) {
    if (number != 0 && number != HEADER_CHIP) return fail(ENOENT);
    return has_fault("gpio-denied") ? fail(EACCES) : open_device(CHIP, number);
  }
  if (sscanf(path, "/dev/sg%d", &number) == 1 || !strcmp(path, "/dev/disk/by-path/usb-1"))
    return has_fault("unplugged") || number > 1 ? fail(ENOENT) : open_device(USB, number);
  return syscall(SYS_openat, AT_FDCWD, path, flags, mode);
}

int open(const char *path, int flags, ...) {
  va_list rest;
  va_start(rest, flags);
  int mode = va_arg(rest, int);
  va_end(rest);
  return open_path(path, flags, mode);
}

int close(int file) {
  if (file >= 0 && file < FILES) files[file].kind = OTHER;
  return syscall(SYS_close, file);
}

static void set_level(int line, int level) {
  levels[line] = level;
  for (struct panel *p = panels; p < panels + panel_count; p++) {
    if (p->rst == line) p->is_busy = 0, note(p, level ? "reset1" : "reset0", NULL, 0);
  }
}

// BUSY lasts until it has been seen, so that a slow computer cannot miss it.
static int read_level(int line) {
  for (struct panel *p = panels; p < panels + panel_count; p++) {
    if (p->busy != line) continue;
    if (p->was_polled && now_ms() >= p->busy_until && !has_fault("slow")) p->is_busy = 0;
    int is_busy = has_fault("never-ends") || p->is_busy;
    p->was_polled = 1;
    if (p->kind != 'i') note(p, is_busy ? "busy" : "idle", NULL, 0);
    return is_busy == (p->kind == 'h');
  }
  return 0;
}

static void it8951_frame(struct panel *p, const uint8_t *sent, uint8_t *answer, size_t count) {
  if (!p->was_polled) note(p, "mistake:no-wait-for-HRDY", NULL, 0);
  p->was_polled = 0;
  if (sent[0] == 0x60) p->command = sent[2] << 8 | sent[3];
  if (sent[0] == 0x60 && p->command == 0x34) p->refresh_polls = 2;
  if (sent[0] == 0x10 && answer && !has_fault("never-starts")) {
    uint16_t words[20] = {WIDTH, HEIGHT, BUFFER & 0xffff, BUFFER >> 16, [12] = 0x364d, 0x3134};
    if (p->command != 0x302) words[0] = p->refresh_polls > 0 && p->refresh_polls--;
    for (size_t i = 4; i < count && i < 44; i++) answer[i] = words[i / 2 - 2] >> (i % 2 ? 0 : 8);
  }
  char who[16];
  sprintf(who, "%d", (int)(p - panels));
  record(who, "frame", sent, count, answer, sent[0] == 0x10 ? count : 0);
}

static int transfer(int device, struct spi_ioc_transfer *message) {
  const uint8_t *sent = (void *)(uintptr_t)message->tx_buf;
  uint8_t *answer = (void *)(uintptr_t)message->rx_buf;
  if (message->len > 4096) return fail(EMSGSIZE);
  if (answer) memset(answer, 0, message->len);
  for (struct panel *p = panels; p < panels + panel_count; p++) {
    if (p->device != device || (p->cs >= 0 && levels[p->cs]) || (p->power >= 0 && !levels[p->power])) continue;
    if (message->speed_hz != (p->kind == 'i' ? 12500000 : 4000000)) note(p, "mistake:speed", NULL, 0);
    if (p->kind == 'i') {
      it8951_frame(p, sent, answer, message->len);
      continue;
    }
    if (p->is_busy && !levels[p->dc]) note(p, "mistake:sent-while-busy", NULL, 0);
    note(p, levels[p->dc] ? "data" : "cmd", sent, message->len);
    int starts_work = sent[0] == 0x12 || (p->kind == 'h' ? sent[0] == 0x20 : sent[0] == 0x04 || sent[0] == 0x02);
    if (!levels[p->dc] && starts_work) p->is_busy = !has_fault("never-starts"), p->was_polled = 0, p->busy_until = now_ms() + 30;
  }
  return message->len;
}

static int request_line(int chip, struct gpio_v2_line_request *request) {
  int line = request->offsets[0];
  if (request->num_lines != 1 || line >= LINES) return fail(EINVAL);
  if (chip != HEADER_CHIP) record("bus", "mistake:wrong-chip", NULL, 0, NULL, 0);
  int file = open_device(LINE, line);
  // The kernel has lines 7 and 8 for SPI.
  if (line == 7 || line == 8 || flock(file, LOCK_EX | LOCK_NB) < 0) return close(file), fail(EBUSY);
  files[file].is_output = request->config.flags & GPIO_V2_LINE_FLAG_OUTPUT;
  struct gpio_v2_line_config_attribute *first = request->config.attrs;
  int is_high = request->config.num_attrs && first->attr.id == GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES && first->attr.values & first->mask & 1;
  if (files[file].is_output) levels[line] = is_high;
  request->fd = file;
  return 0;
}

static int scsi(int device, sg_io_hdr_t *call) {
  uint8_t *data = call->dxferp, *command = call->cmdp;
  int is_in = call->dxfer_direction == SG_DXFER_FROM_DEV;
  if (has_fault("unplugged")) return fail(ENODEV);
  if (call->interface_id != 'S' || call->dxfer_len > 60 * 1024) return fail(EINVAL);
  if (command[0] == 0xfe && has_fault("no-rawio")) return fail(EPERM);
  if (is_in) memset(data, 0, call->dxfer_len);
  if (command[0] == 0x12) memcpy(data + 8, device ? "SanDisk Ultra           1.00" : "Generic Storage RamDisc 1.00", 28);
  if (command[0] == 0xfe && command[6] == 0x80) {
    uint32_t info[8] = {0, 0, 0x38393531, 0x10002, WIDTH, HEIGHT, 0x200000, BUFFER};
    for (int i = 0; i < 32; i++) data[i] = info[i / 4] >> (24 - i % 4 * 8);
  }
  if (command[0] == 0xfe && command[6] == 0x94) usb_refresh_polls = 2;
  if (command[0] == 0xfe && command[6] == 0x83) data[3] = has_fault("never-ends") || (usb_refresh_polls > 0 && usb_refresh_polls--);
  record(device ? "disk" : "usb", is_in ? "in" : "out", command, call->cmd_len, data, call->dxfer_len);
  call->info = 0;
  return 0;
}

static int device_call(int file, unsigned long request, void *memory) {
  enum kind kind = files[file].kind;
  int number = files[file].number;
  struct gpio_v2_line_values *values = memory;
  if (syscall(SYS_gettid) == getpid()) record("bus", "mistake:on-the-main-thread", NULL, 0, NULL, 0);
  if (kind == SPI && request == SPI_IOC_MESSAGE(1)) return transfer(number, memory);
  if (kind == SPI && request == SPI_IOC_WR_MODE) return *(uint8_t *)memory == SPI_MODE_0 ? 0 : fail(EINVAL);
  if (kind == SPI && request == SPI_IOC_WR_BITS_PER_WORD) return *(uint8_t *)memory == 8 ? 0 : fail(EINVAL);
  if (kind == CHIP && request == GPIO_GET_CHIPINFO_IOCTL) {
    struct gpiochip_info *info = memory;
    sprintf(info->name, "gpiochip%d", number);
    strcpy(info->label, number == HEADER_CHIP ? "pinctrl-rp1" : "gpio-brcmstb@107d508500");
    info->lines = LINES;
    return 0;
  }
  if (kind == CHIP && request == GPIO_V2_GET_LINE_IOCTL) return request_line(number, memory);
  if (kind == CHIP && request == GPIO_V2_GET_LINEINFO_IOCTL) {
    struct gpio_v2_line_info *info = memory;
    strcpy(info->consumer, info->offset == 7 || info->offset == 8 ? "spi0 CS0" : "ewd-bridge");
    return 0;
  }
  if (kind == LINE && request == GPIO_V2_LINE_GET_VALUES_IOCTL && values->mask == 1) return values->bits = read_level(number), 0;
  if (kind == LINE && request == GPIO_V2_LINE_SET_VALUES_IOCTL && values->mask == 1)
    return files[file].is_output ? set_level(number, values->bits & 1), 0 : fail(EPERM);
  if (kind == USB && request == SG_IO) return scsi(number, memory);
  return fail(ENOTTY);
}

int ioctl(int file, unsigned long request, ...) {
  va_list rest;
  va_start(rest, request);
  void *memory = va_arg(rest, void *);
  va_end(rest);
  if (file < 0 || file >= FILES || files[file].kind == OTHER) return syscall(SYS_ioctl, file, request, memory);
  pthread_mutex_lock(&mutex);
  int result = device_call(file, request, memory), error = errno;
  pthread_mutex_unlock(&mutex);
  errno = error;
  return result;
}
