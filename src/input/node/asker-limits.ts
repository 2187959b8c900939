import { crc32 } from 'node:zlib';
import { TokenBucket } from '../../common/token-bucket.js';

const BUCKETS = 61;

/** One desk's flood of requests leaves room for the others, and a flood from many addresses is bounded in all. */
export class AskerLimits {
  readonly #buckets = Array.from({ length: BUCKETS }, () => new TokenBucket(10, 4));

  bucketOf(address: string): TokenBucket {
    return this.#buckets[crc32(address) % BUCKETS]!;
  }
}
