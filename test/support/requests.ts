// Requests as a console makes them, built byte by byte from the protocol's tables.
export function artNet(opcode, length, fields = {}) {
  const packet = Buffer.alloc(length);
  packet.write('Art-Net');
  packet.writeUInt16LE(opcode, 8);
  packet[11] = 14;
  for (const [at, bytes] of Object.entries(fields))
    packet.set(typeof bytes === 'string' ? Buffer.from(bytes) : bytes, Number(at));
  return packet;
}

export const poll = (length = 14) => artNet(0x2000, length);
export const targetedPoll = (bottom, top) =>
  artNet(0x2000, 22, { 12: [0x20], 14: [top >> 8, top & 255, bottom >> 8, bottom & 255] });
export const artAddress = (fields) => artNet(0x6000, 107, { 12: [0x7f, 1], 96: Array(9).fill(0x7f), ...fields });
export const todRequest = (...universes) => artNet(0x8000, 56, { 23: [universes.length, ...universes] });

export function rdmRequest(universe, uid, commandClass, pid, data = [], subDevice = 0) {
  const source = [0x7f, 0xf0, 0, 0, 0, 2];
  const frame = [
    0xcc,
    1,
    24 + data.length,
    ...uid,
    ...source,
    9,
    1,
    0,
    subDevice >> 8,
    subDevice & 255,
    commandClass,
    pid >> 8,
    pid & 255,
    data.length,
    ...data,
  ];
  const sum = frame.reduce((a, b) => a + b);
  return artNet(0x8300, 25 + frame.length, { 12: [1], 23: [universe, ...frame.slice(1), sum >> 8, sum & 255] });
}

/** The Port-Addresses that an ArtPollReply lists. */
export const listedIn = (reply) =>
  Array.from({ length: reply[173] }, (_, port) => (reply[18] << 8) | (reply[19] << 4) | reply[190 + port]);
