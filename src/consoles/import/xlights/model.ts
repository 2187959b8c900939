import { counted } from '../../../common/text.js';
import { MAX_PIXELS, type ColourOrder } from '../../../model/wall.js';
import type { XmlElement } from '../read-xml.js';

/** What the channels of one node mean. */
export interface NodeType {
  readonly channels: number;
  readonly colours: ColourOrder | 'grey';
  /** The channels before its first colour. */
  readonly lead: number;
  /** True for plain strings of lights, where all of a string is one node. */
  readonly isWholeString: boolean;
}

/** The older .xmodel files say their kind only by their root. */
const KIND_OF_ROOT = new Map([
  ['custommodel', 'Custom'],
  ['matrixmodel', 'Matrix'],
]);

/** One model of a layout. Its settings have had two sets of names. */
export class Model {
  readonly name: string;
  readonly kind: string;
  readonly label: string;

  constructor(readonly element: XmlElement) {
    this.name = this.text('name') ?? '';
    this.kind = this.text('DisplayAs') ?? KIND_OF_ROOT.get(element.name) ?? element.name;
    this.label = `model "${this.name.slice(0, 200)}"`;
  }

  get isMatrix(): boolean {
    return /^(Horiz |Vert )?Matrix$/.test(this.kind);
  }

  get isCustom(): boolean {
    return this.kind === 'Custom';
  }

  /** xLights writes an empty attribute for a setting that it does not have. */
  text(name: string): string | undefined {
    const text = this.element.attribute(name);
    return text === '' ? undefined : text;
  }

  isOn(name: string): boolean {
    return /^(true|1)$/i.test(this.text(name) ?? '');
  }

  /** The first of these settings that the model has. */
  count(...names: string[]): number | undefined {
    const name = names.find((each) => this.text(each) !== undefined);
    return name === undefined ? undefined : this.element.whole(`@${name}`, MAX_PIXELS);
  }

  get nodeType(): NodeType {
    const type = this.text('StringType') ?? 'RGB Nodes';
    const isWholeString = /^(Single Color|Strobes|\d Channel)/.test(type);
    if (/Single Color|^Strobes/.test(type)) return { channels: 1, colours: 'grey', lead: 0, isWholeString };
    const letters = /^(?:\d Channel )?([RGBW]{3,5})(?: Nodes)?$/.exec(type)?.[1];
    const order = letters === undefined ? null : /RGB|RBG|GRB|GBR|BRG|BGR/.exec(letters);
    if (!order) throw this.error(`has the String Type "${type.slice(0, 40)}", whose channels are not known`);
    const colours = order[0].toLowerCase() as ColourOrder;
    return { channels: order.input.length, colours, lead: order.index, isWholeString };
  }

  refuseOversize(width: number, height: number): void {
    if (width * height > MAX_PIXELS)
      throw this.error(`is ${width}x${height}; the limit is ${counted(MAX_PIXELS, 'pixel')}`);
  }

  /** `problem` follows the model's name. */
  error(problem: string): Error {
    return this.element.error(`${this.label} ${problem}`);
  }
}
