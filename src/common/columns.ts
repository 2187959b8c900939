// What each packet reads and writes is kept in typed arrays, with a row for each source. On a large wall, objects have
// left the processor's cache since the last frame, and fetching a source's would cost more than all else that its packet
// needs. Columns are a tenth of the size, and each fetch brings in many rows.

/** The row of nothing. It is never given out, so a column of row numbers starts empty. */
export const NO_ROW = 0;
/** The length that every column starts with, for each value in its rows. */
export const FIRST_ROWS = 8;

/** A table whose columns are its public arrays. The typed ones are replaced as it grows, so none may be kept elsewhere. */
export abstract class Columns {
  #rows = FIRST_ROWS;

  /** Makes every column long enough for a row. */
  protected makeRoom(row: number): void {
    if (row < this.#rows) return;
    const rows = Math.max(row + 1, 2 * this.#rows);
    for (const [name, column] of Object.entries(this) as [string, unknown][]) {
      if (Array.isArray(column)) while (column.length < rows) column.push(undefined);
      else if (ArrayBuffer.isView(column)) Reflect.set(this, name, longer(column as Uint8Array, rows / this.#rows));
    }
    this.#rows = rows;
  }

  /** Puts zeros in a row, for whatever has it next. */
  protected clearRow(row: number): void {
    for (const column of Object.values(this) as unknown[]) {
      if (!ArrayBuffer.isView(column)) continue;
      const width = (column as Uint8Array).length / this.#rows;
      (column as Uint8Array).fill(0, row * width, (row + 1) * width);
    }
  }
}

function longer(column: Uint8Array, times: number): Uint8Array {
  const result = new (column.constructor as Uint8ArrayConstructor)(Math.round(column.length * times));
  result.set(column);
  return result;
}
