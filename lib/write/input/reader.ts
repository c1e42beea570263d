import { is, SQL } from "drizzle-orm";
import { type Issue, KinError, type Path, tooLarge } from "../../errors.ts";
import { declarationError } from "../../model/declaration-error.ts";
import type { Column, Model } from "../../model/graph.ts";
import type { Call } from "../../read/call.ts";
import { encode } from "../../sql/encode.ts";
import type { Changeset, Place, Removal, Row, Value, Values } from "../changeset.ts";

export const ROOT: Place = { path: [], level: 1, ignoredIfFound: [], frozenIfFound: [] };

/** Gathers a changeset and every issue with it, while an input is walked. */
export class Reader {
  readonly call: Call;
  readonly rows: Row[] = [];
  readonly removals: Removal[] = [];
  readonly #issues: Issue[] = [];
  #ids = 0;
  #entries = 0;

  constructor(call: Call) {
    this.call = call;
  }

  nextId(): number {
    return this.#ids++;
  }

  report(path: Path, code: string, message: string): undefined {
    this.#issues.push({ path, code, message });
  }

  /** Counts entries before they are read, so that an input past a limit is refused at once. */
  admit(entries: number, { path, level }: Place): void {
    const { rows, depth } = this.call.limits;
    this.#entries += entries;
    if (this.#entries > rows) throw tooLarge(path, `One write may hold ${rows} rows.`);
    if (entries && level > depth) throw tooLarge(path, `One write may nest ${depth} levels deep.`);
  }

  finish(root: Row | undefined): Changeset {
    if (this.#issues.length || !root) throw new KinError("invalid", this.#issues);
    return { root, rows: this.rows, removals: this.removals };
  }
}

export function within(place: Place, ...parts: Path): Place {
  return { ...place, path: [...place.path, ...parts] };
}

export function touchedValues(model: Model): Values {
  const values = new Map<Column, Value>();
  for (const column of model.columns.values()) {
    if (column.onUpdate) values.set(column, defaultValue(model, column, column.onUpdate()));
  }
  return values;
}

/** A value from the table's definition, as opposed to one from input. */
export function defaultValue(model: Model, column: Column, value: unknown): Value {
  if (is(value, SQL)) return value;
  const encoded = encode(column, value ?? null, "stored");
  if (!encoded.issues) return encoded.text;
  throw declarationError(
    model.name,
    `The default of "${column.key}": ${encoded.issues[0]?.message}`,
  );
}
