import type { XmlElement } from '../read-xml.js';

export type Vector = readonly [x: number, y: number, z: number];

/** Where a thing's own axes point, and where its origin is, in millimetres. */
export interface Pose {
  readonly x: Vector;
  readonly y: Vector;
  readonly z: Vector;
  readonly origin: Vector;
}

export const AT_ORIGIN: Pose = { x: [1, 0, 0], y: [0, 1, 0], z: [0, 0, 1], origin: [0, 0, 0] };

export const plus = (a: Vector, b: Vector): Vector => [a[0] + b[0], a[1] + b[1], a[2] + b[2]];
export const times = (a: Vector, factor: number): Vector => [a[0] * factor, a[1] * factor, a[2] * factor];
export const minus = (a: Vector, b: Vector): Vector => plus(a, times(b, -1));
export const dot = (a: Vector, b: Vector): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const length = (a: Vector): number => Math.sqrt(dot(a, a));
export const unit = (a: Vector): Vector => times(a, 1 / (length(a) || 1));
export const cross = (a: Vector, b: Vector): Vector => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];

const turned = ({ x, y, z }: Pose, v: Vector): Vector => plus(plus(times(x, v[0]), times(y, v[1])), times(z, v[2]));

export const placed = (pose: Pose, point: Vector): Vector => plus(turned(pose, point), pose.origin);

export const within = (parent: Pose, { x, y, z, origin }: Pose): Pose => ({
  x: turned(parent, x),
  y: turned(parent, y),
  z: turned(parent, z),
  origin: placed(parent, origin),
});

/** Larger numbers would make sums that are not finite. */
const MAX_NUMBER = 1e9;

function rowsOf(element: XmlElement, text: string, columns: number): number[][] {
  const groups = text.length > 2000 ? [] : (text.match(/(?<=\{)[^{}]*(?=\})/g) ?? []);
  const rows = groups.map((group) => group.split(',').map(Number));
  const isRow = (row: number[]): boolean => row.length === columns && row.every((n) => Math.abs(n) < MAX_NUMBER);
  if (rows.length === 4 && rows.every(isRow)) return rows;
  throw element.error(`"${text.slice(0, 60)}" is not a place: it must be four groups of ${columns} numbers, in braces`);
}

/** MVR gives the three axes and then the origin, in millimetres. */
export function mvrPose(element: XmlElement): Pose {
  const text = element.text('Matrix');
  if (text === '') return AT_ORIGIN;
  const [x, y, z, origin] = rowsOf(element, text, 3) as unknown as [Vector, Vector, Vector, Vector];
  return { x, y, z, origin };
}

/** GDTF gives them as columns, in metres. */
export function gdtfPose(element: XmlElement): Pose {
  const text = element.attribute('Position') ?? '';
  if (text === '') return AT_ORIGIN;
  const rows = rowsOf(element, text, 4);
  const column = (index: number): Vector => [rows[0]![index]!, rows[1]![index]!, rows[2]![index]!];
  return { x: column(0), y: column(1), z: column(2), origin: times(column(3), 1000) };
}
