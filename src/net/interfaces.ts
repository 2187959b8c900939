import { networkInterfaces, type NetworkInterfaceInfo } from 'node:os';

export const ANY_ADDRESS = '0.0.0.0';
/** Reaches every device on the cable, whatever its subnet. */
export const LIMITED_BROADCAST = '255.255.255.255';

export interface NetworkAddress {
  readonly name: string;
  readonly address: string;
  readonly netmask: string;
  readonly mac: string;
  /** Changes when the device is replaced by another of the same name and address, which loses its group joins. */
  readonly instance: string;
}

const toNumber = (address: string): number =>
  address.split('.').reduce((value, part) => (value << 8) | Number(part), 0);

function readInterfaces(): ReturnType<typeof networkInterfaces> {
  try {
    return networkInterfaces();
  } catch {
    // Sandboxes that forbid netlink sockets still have loopback.
    const loopback = { address: '127.0.0.1', netmask: '255.0.0.0', mac: '00:00:00:00:00:00', cidr: '127.0.0.1/8' };
    return { lo: [{ ...loopback, family: 'IPv4', internal: true }] };
  }
}

/** Every address of this computer, IPv6 too. */
export function ownAddresses(): NetworkInterfaceInfo[] {
  return Object.values(readInterfaces()).flatMap((entries) => entries ?? []);
}

/** The IPv4 addresses of the interfaces that are up. */
export function listAddresses(): NetworkAddress[] {
  return Object.entries(readInterfaces()).flatMap(([name, entries = []]) => {
    const index = entries.find((entry) => entry.scopeid)?.scopeid ?? 0;
    return entries
      .filter((entry) => entry.family === 'IPv4')
      .map(({ address, netmask, mac }) => ({
        name,
        address,
        netmask,
        mac,
        instance: `${name} ${address} ${mac} ${index}`,
      }));
  });
}

export function isOnSubnet({ address, netmask }: NetworkAddress, peer: string): boolean {
  return ((toNumber(address) ^ toNumber(peer)) & toNumber(netmask)) === 0;
}

export function broadcastAddress({ address, netmask }: Pick<NetworkAddress, 'address' | 'netmask'>): string {
  const value = toNumber(address) | ~toNumber(netmask);
  return [24, 16, 8, 0].map((shift) => (value >>> shift) & 0xff).join('.');
}

export const isLoopback = (address: string): boolean => address.startsWith('127.');

/** Linux lists a second address under a label of its own, such as `eth0:1`. */
export const deviceOf = ({ name }: NetworkAddress): string => name.replace(/:.*/, '');

/** Whether an entry of `input.interfaces`, or the address of `--bind`, means this interface. */
export function isNamedBy(entry: NetworkAddress, name: string): boolean {
  // All of 127.0.0.0/8 is this computer's, though only one address is listed.
  return entry.name === name || entry.address === name || (isLoopback(name) && isLoopback(entry.address));
}
