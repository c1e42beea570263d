import { declarationError } from "../../model/declaration-error.ts";
import type { Column } from "../../model/graph.ts";
import { initialValue, type Row } from "../changeset.ts";
import { type Batch, NUMBERED_TASKS } from "./batch.ts";

interface NewRows {
  /** One list of columns serves all rows: a row that omits one gets its default. */
  readonly columns: readonly Column[];
  /** The SQL for each of those, over `from`. */
  readonly values: readonly string[];
  /** A row for each task, with `_task` and `_position`. */
  readonly from: string;
}

/**
 * The rows for an insert. A column that another's SQL names is worked out first, in a subquery, so
 * that both get the same value even if it is random or from a sequence.
 */
export function newRows(batch: Batch<Row>): NewRows {
  const named = new Map<Column, string>();
  let from = NUMBERED_TASKS;
  const once = (column: Column): string => {
    if (column.readOnly && !column.generated) {
      throw declarationError(
        batch.model.name,
        `SQL for a new row cannot use the generated column "${column.key}".`,
      );
    }
    if (!named.has(column)) {
      const value = batch.initial(column, once);
      named.set(column, `_new${named.size}`);
      from = `(select *, ${value} as ${named.get(column)} from ${from} offset 0) _`;
    }
    return named.get(column) as string;
  };

  const given = batch.columnsWith((row, column) => initialValue(row, column) !== undefined);
  const inline = given.map((column) => batch.initial(column, once));
  const columns = named.size ? [...new Set([...given, ...named.keys()])] : given;
  const values = columns.map((column, at) => named.get(column) ?? (inline[at] as string));
  return { columns, values, from };
}
