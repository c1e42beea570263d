import type { Row } from "../changeset.ts";
import type { Batch } from "./batch.ts";
import { factSql, type Learned } from "./facts.ts";

export interface Keys {
  /** For a select list or a `returning`. */
  readonly selected: string;
  readonly names: readonly string[];
  /** The facts to learn from those, for the entry whose id is the SQL expression `id`. */
  facts(id: string): Learned[];
}

/** The key of a step's rows, and any other columns of theirs that later steps want. */
export function keysOf(batch: Batch<Row>): Keys {
  const columns = [
    ...new Set([...batch.model.key, ...batch.columnsWith((row, column) => row.wanted.has(column))]),
  ];
  return {
    selected: columns
      .map((column, index) => `${batch.stored(column)}::text as key${index}`)
      .join(", "),
    names: columns.map((_, index) => `key${index}`),
    facts: (id) =>
      columns.map((column, index) => ({
        name: factSql(id, column),
        value: `key${index}`,
        ...(column.nullable && { where: `key${index} is not null` }),
      })),
  };
}
