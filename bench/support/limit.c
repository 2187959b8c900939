/* The limit for any receiver: it reads sACN in batches, copies each packet's slots, and does nothing else. */
#define _GNU_SOURCE
#include <netinet/in.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

enum { PORT = 5568, DEPTH = 256, UNIVERSE_AT = 113, SLOTS_AT = 126, SLOTS = 512, LIFE_SECONDS = 600 };

/* Not static, so that the copies cannot be optimised away. */
unsigned char frame[65536][SLOTS];

int main(void) {
  static unsigned char packets[DEPTH][SLOTS_AT + SLOTS];
  static struct iovec vectors[DEPTH];
  static struct mmsghdr headers[DEPTH];
  for (int i = 0; i < DEPTH; i++) {
    vectors[i] = (struct iovec){packets[i], sizeof packets[i]};
    headers[i].msg_hdr = (struct msghdr){.msg_iov = &vectors[i], .msg_iovlen = 1};
  }

  const int reader = socket(AF_INET, SOCK_DGRAM, 0), room = 64 << 20;
  const struct sockaddr_in name = {.sin_family = AF_INET, .sin_port = htons(PORT)};
  if (setsockopt(reader, SOL_SOCKET, SO_RCVBUFFORCE, &room, sizeof room) < 0)
    setsockopt(reader, SOL_SOCKET, SO_RCVBUF, &room, sizeof room);
  if (bind(reader, (const struct sockaddr *)&name, sizeof name) < 0) return perror("bind"), 1;
  fputs("Listening\n", stderr);
  alarm(LIFE_SECONDS);

  for (;;) {
    const int count = recvmmsg(reader, headers, DEPTH, MSG_WAITFORONE, NULL);
    for (int i = 0; i < count; i++) {
      const unsigned char *packet = packets[i];
      memcpy(frame[packet[UNIVERSE_AT] << 8 | packet[UNIVERSE_AT + 1]], packet + SLOTS_AT, SLOTS);
    }
    /* As the bridge does, it lets a burst gather, since a wake costs as much as many packets. */
    if (count < DEPTH) usleep(500);
  }
}
