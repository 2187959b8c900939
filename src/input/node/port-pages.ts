/** BindIndex is one byte, and counts from 1. */
export const MAX_PAGES = 255;
const PORTS_PER_PAGE = 4;

/** Groups ports into ArtPollReply pages: up to four that share a Net and Sub-Net. There may be more than can be sent. */
export function portPages<Port>(ports: readonly Port[], wireOf: (port: Port) => number): Port[][] {
  const pages: Port[][] = [];
  for (const port of ports) {
    const page = pages.at(-1);
    if (page && page.length < PORTS_PER_PAGE && wireOf(page[0]!) >> 4 === wireOf(port) >> 4) page.push(port);
    else pages.push([port]);
  }
  return pages;
}
