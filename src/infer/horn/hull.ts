import { gcd } from './arithmetic.js';

type Vector = readonly bigint[];

const leadOf = (row: Vector): number => row.findIndex((value) => value !== 0n);

/** Makes the row zero where `by` has its first entry. */
function eliminate(row: Vector, by: Vector): Vector {
  const column = leadOf(by);
  const combined = row.map((value, index) => value * by[column] - by[index] * row[column]);
  const divisor = gcd(combined) || 1n;
  return combined.map((value) => value / divisor);
}

/** The least affine space through some points. A point is a vector that starts with 1, for the constant term. */
export class Hull {
  /** In reduced echelon form. */
  private rows: Vector[] = [];

  get empty(): boolean {
    return this.rows.length === 0;
  }

  add(point: Vector): void {
    const rest = this.rows.reduce(eliminate, point);
    if (leadOf(rest) >= 0) this.rows = [...this.rows.map((row) => eliminate(row, rest)), rest];
  }

  /** For each coordinate that the earlier ones determine, coefficients whose product with every point is zero. */
  equations(): Map<number, Vector> {
    const byLead = new Map(this.rows.map((row) => [leadOf(row), row]));
    const scale = [...byLead].reduce((product, [lead, row]) => product * row[lead], 1n);
    const equations = new Map<number, Vector>();
    const columns = [...(this.rows[0] ?? []).keys()];
    for (const column of columns.filter((index) => !byLead.has(index))) {
      const coefficients = columns.map((index) => {
        const row = byLead.get(index);
        return row ? (-row[column] * scale) / row[index] : index === column ? scale : 0n;
      });
      const divisor = gcd(coefficients) * (scale < 0n ? -1n : 1n);
      equations.set(
        column,
        coefficients.map((value) => value / divisor),
      );
    }
    return equations;
  }
}
