// A list travels column by column, which costs Postgres and the JSON parser far less than row by row.
import { jsonArray, type Selection, unchanged } from "./json.ts";

/** An array for each column, or null if there are no rows. */
export type Columns = readonly (readonly unknown[])[];

/** Takes the JSON of a list, and then gives a new value for the row at any index. */
export type ListReader<T> = (json: Columns) => (row: number) => T;

/** What is selected of all the rows of one query. The first part is their number. */
export class List<Row = unknown> {
  readonly read: ListReader<Row>;
  readonly #shape: string | undefined;
  readonly #values: string[] = [];
  readonly #parts = ["count(*)"];

  constructor(row: Selection<Row>) {
    this.read = this.add(row);
    this.#shape = row.shape;
  }

  /** An aggregate of a value over the rows. It holds in the parts, and in their subqueries. */
  all(aggregate: "json_agg" | "array_agg", value: string): string {
    return `${aggregate}(_list._${indexIn(this.#values, value)})`;
  }

  /** Gives the index in the list's JSON of a value that is selected once. */
  part(sql: string): number {
    return indexIn(this.#parts, sql);
  }

  column(value: string): number {
    return this.part(this.all("json_agg", value));
  }

  add<T>({ sql, decode, inList }: Selection<T>): ListReader<T> {
    if (inList) return inList(this);
    const index = this.column(sql);
    return (json) => {
      const column = json[index] as readonly unknown[];
      return decode === unchanged ? (row) => column[row] as T : (row) => decode(column[row]);
    };
  }

  /** `rest` is a query from its `from` on. With `count`, the SQL gives null for any other number of rows. */
  select(rest: string, count?: string): Selection<Row[]> {
    const values = this.#values.map((value, index) => `${value} as _${index}`).join(", ");
    const having = count ? ` having count(*) = ${count}` : "";
    return {
      sql: `(select ${jsonArray(this.#parts)} from (select ${values} ${rest}) _list${having})`,
      decode: (json) => rowsBetween(0, (json as [number])[0], this.read(json as Columns)),
      shape: this.#shape,
    };
  }
}

export function selectMany<T>(row: Selection<T>, rest: string): Selection<T[]> {
  return new List(row).select(rest);
}

export function rowsBetween<T>(start: number, end: number, rowAt: (row: number) => T): T[] {
  const rows: T[] = [];
  for (let row = start; row < end; row++) rows.push(rowAt(row));
  return rows;
}

function indexIn(items: string[], item: string): number {
  const index = items.indexOf(item);
  return index < 0 ? items.push(item) - 1 : index;
}
