// Each reads a format as a console would, from its specification, and shares nothing with the exporters.
import { DOMParser } from '@xmldom/xmldom';
import { unzipSync } from 'fflate';
import { expect } from 'vitest';

export const text = (data) => Buffer.from(data).toString();
export const fileOf = ({ files }, ending) => files.find(({ name }) => name.endsWith(ending));
export const all = (node, name) => [...node.getElementsByTagName(name)];
export const children = (node, name) => [...node.childNodes].filter((child) => child.nodeName === name);
export const childText = (node, name) => children(node, name)[0].textContent;

export function parseXml(data) {
  const onError = (_, message) => expect.fail(message);
  return new DOMParser({ onError }).parseFromString(text(data), 'text/xml').documentElement;
}

const vectors = (matrix) => matrix.match(/[^{}]+/g).map((vector) => vector.split(',').map(Number));
const named = (nodes) => new Map(nodes.map((node) => [node.getAttribute('Name'), node]));

function checkLinks(mode, attributes) {
  const paths = new Set();
  for (const channel of all(mode, 'DMXChannel')) {
    const [logical] = children(channel, 'LogicalChannel');
    const attribute = logical.getAttribute('Attribute');
    if (!attributes.has(attribute)) throw new Error(`dangling attribute ${attribute}`);
    const name = `${channel.getAttribute('Geometry')}_${attribute}`;
    paths.add(name);
    for (const each of children(logical, 'ChannelFunction'))
      paths.add(`${name}.${attribute}.${each.getAttribute('Name')}`);
  }
  const links = [
    ...all(mode, 'DMXChannel').map((channel) => channel.getAttribute('InitialFunction')),
    ...all(mode, 'Relation').flatMap((relation) => [
      relation.getAttribute('Master'),
      relation.getAttribute('Follower'),
    ]),
  ];
  for (const link of links) if (!paths.has(link)) throw new Error(`dangling link ${link}`);
}

/** A GDTF description's modes, expanded to pixels. Throws on what the schema misses: overlaps and dangling references. */
export function gdtfModes(description) {
  const root = parseXml(description);
  const geometries = named([...all(root, 'Geometries')[0].childNodes].filter((node) => node.nodeType === 1));
  const attributes = named(all(root, 'Attribute'));
  const features = all(root, 'Feature').map(
    (each) => `${each.parentNode.getAttribute('Name')}.${each.getAttribute('Name')}`,
  );
  for (const attribute of attributes.values()) {
    if (!features.includes(attribute.getAttribute('Feature'))) throw new Error('dangling feature');
  }
  const modes = all(root, 'DMXMode').map((mode) => {
    checkLinks(mode, attributes);
    const slots = [];
    const pixels = all(geometries.get(mode.getAttribute('Geometry')), 'GeometryReference').map((reference) => {
      const target = reference.getAttribute('Geometry');
      if (!geometries.has(target)) throw new Error(`dangling geometry ${target}`);
      const first = Number(children(reference, 'Break')[0].getAttribute('DMXOffset'));
      for (const channel of all(mode, 'DMXChannel')) {
        if (channel.getAttribute('Geometry') !== target || channel.getAttribute('Offset') === 'None') continue;
        for (const [byte, offset] of channel.getAttribute('Offset').split(',').entries()) {
          const slot = first + Number(offset) - 2;
          if (slots[slot]) throw new Error(`overlap at offset ${slot + 1}`);
          slots[slot] = children(channel, 'LogicalChannel')[0].getAttribute('Attribute') + (byte ? ' fine' : '');
        }
      }
      return { first, position: vectors(reference.getAttribute('Position')).map((row) => row[3] * 1000) };
    });
    return [mode.getAttribute('Name'), { pixels, slots }];
  });
  return Object.fromEntries(modes);
}

export const gdtfDescription = (archive) => unzipSync(archive)['description.xml'];

/** Every pixel in an MVR, in millimetres in the scene, with its first channel counted across universes. */
export function mvrPixels(archive) {
  const files = unzipSync(archive);
  const types = new Map();
  return all(parseXml(files['GeneralSceneDescription.xml']), 'Fixture').flatMap((fixture) => {
    const spec = childText(fixture, 'GDTFSpec');
    if (!types.has(spec)) types.set(spec, gdtfModes(gdtfDescription(files[spec])));
    const { pixels, slots } = types.get(spec)[childText(fixture, 'GDTFMode')];
    const address = Number(all(fixture, 'Address')[0].textContent);
    expect(((address - 1) % 512) + slots.length).toBeLessThanOrEqual(512);
    const [u, v, w, origin] = vectors(childText(fixture, 'Matrix'));
    // Right-handed, and the beams, which shine along -w, face the audience at -Y.
    expect([u[2] * v[0] - u[0] * v[2], ...w]).toEqual([1, 0, 1, 0]);
    return pixels.map(({ first, position: [x, y, z] }) => ({
      channel: address + first - 1,
      place: origin.map((start, axis) => start + u[axis] * x + v[axis] * y + w[axis] * z),
    }));
  });
}

/** A QLC+ definition's modes, each as its heads' presets. Throws on a missing, repeated or shared channel. */
export function qxfModes(data) {
  const root = parseXml(data);
  const pool = named(children(root, 'Channel'));
  expect(pool.size).toBe(children(root, 'Channel').length);
  const modes = children(root, 'Mode').map((mode) => {
    const names = children(mode, 'Channel').map((channel) => channel.textContent);
    const heads = children(mode, 'Head').map((head) =>
      children(head, 'Channel').map((each) => Number(each.textContent)),
    );
    expect(new Set(names).size).toBe(names.length);
    expect(heads.flat()).toEqual([...names.keys()]);
    const presets = heads.map((head) => head.map((place) => pool.get(names[place]).getAttribute('Preset')));
    return [mode.getAttribute('Name'), presets];
  });
  return Object.fromEntries(modes);
}
