import { invalid, type Path } from "../errors.ts";
import type { Column, Model } from "../model/graph.ts";
import { isPlainObject } from "../model/plain-object.ts";
import { isOrdered } from "../sql/operators.ts";
import { columnOf } from "../sql/quote.ts";

export interface SortKey {
  readonly column: Column;
  readonly direction: "asc" | "desc";
}

/** The order asked for, completed by the primary key so that no two rows tie. */
export function readOrder(model: Model, orderBy: unknown = {}, path: Path = []): SortKey[] {
  if (!isPlainObject(orderBy)) {
    throw invalid(path, "invalid_type", 'Expected an object such as { name: "asc" }.');
  }
  const keys = Object.entries(orderBy).map(([name, direction]): SortKey => {
    const column = model.columns.get(name);
    if (!column || !isOrdered(column)) {
      throw invalid([...path, name], "unknown_field", `Is no sortable column of "${model.name}".`);
    }
    if (direction !== "asc" && direction !== "desc") {
      throw invalid([...path, name], "invalid_value", 'Expected "asc" or "desc".');
    }
    return { column, direction };
  });
  // Ties follow the last direction, so that one index can serve the whole order.
  const direction = keys.at(-1)?.direction ?? "asc";
  const ties = model.key.filter((column) => !keys.some((key) => key.column === column));
  return [...keys, ...ties.map((column) => ({ column, direction }))];
}

export function orderSql(order: readonly SortKey[], alias: string): string {
  return order.map(({ column, direction }) => `${columnOf(alias, column)} ${direction}`).join(", ");
}

export function readLimit(limit: unknown, path: Path): number | undefined {
  if (limit === undefined) return undefined;
  if (typeof limit === "number" && Number.isSafeInteger(limit) && limit > 0) return limit;
  throw invalid(path, "invalid_value", "Expected a positive integer.");
}
