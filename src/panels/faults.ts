/** A device cannot be used, and must be opened again. The message gives the cause and the cure. */
export class DeviceFault extends Error {}

/** The bus works, but the panel on it does not answer as it should. The message gives the cause and the cure. */
export class PanelFault extends Error {}
