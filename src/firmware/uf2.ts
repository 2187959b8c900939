const FLASH_START = 0x1000_0000;
const BOOT2_CODE_BYTES = 252;
const PAGE_BYTES = 256;
const BLOCK_BYTES = 512;
const MAGIC = { first: 0x0a32_4655, second: 0x9e5d_5157, end: 0x0ab1_6f30 };
const HAS_FAMILY = 0x2000;
const RP2040_FAMILY = 0xe48b_ff56;

/** CRC-32/MPEG-2, without which the boot ROM will not run the second boot stage. */
function bootChecksum(bytes: Uint8Array): number {
  let crc = -1;
  for (const byte of bytes) {
    crc ^= byte << 24;
    for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc < 0 ? 0x04c1_1db7 : 0);
  }
  return crc >>> 0;
}

/** The file that a Pico takes, from the bytes of its flash. */
export function picoUf2(image: Uint8Array): Buffer {
  const flash = Buffer.from(image);
  flash.writeUInt32LE(bootChecksum(flash.subarray(0, BOOT2_CODE_BYTES)), BOOT2_CODE_BYTES);
  const count = Math.ceil(flash.length / PAGE_BYTES);
  const blocks = Array.from({ length: count }, (_, index) => {
    const block = Buffer.alloc(BLOCK_BYTES);
    const at = index * PAGE_BYTES;
    const header = [MAGIC.first, MAGIC.second, HAS_FAMILY, FLASH_START + at, PAGE_BYTES, index, count, RP2040_FAMILY];
    for (const [place, word] of header.entries()) block.writeUInt32LE(word, 4 * place);
    flash.copy(block, 4 * header.length, at, at + PAGE_BYTES);
    block.writeUInt32LE(MAGIC.end, BLOCK_BYTES - 4);
    return block;
  });
  return Buffer.concat(blocks);
}
