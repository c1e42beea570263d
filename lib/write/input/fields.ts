// The plain fields of one entry, through the model's schemas and its `derive` and `validate`.
import { is, SQL } from "drizzle-orm";
import { type Issue, type Path, under } from "../../errors.ts";
import { declarationError } from "../../model/declaration-error.ts";
import type { Column, Model } from "../../model/graph.ts";
import { own, type PlainObject } from "../../model/plain-object.ts";
import { encode, parse } from "../../sql/encode.ts";
import type { Value, Values } from "../changeset.ts";

export interface Fields {
  /**
   * Every column that is given or derived. A bad value has a stand-in, so that the walk can go on.
   */
  readonly given: Values;
  readonly derived: readonly Column[];
  /** By field. They are not reported yet, since an entry may have no use for the field. */
  readonly issues: ReadonlyMap<string, readonly Issue[]>;
  /**
   * What the model's `validate` makes of the fields. Undefined if they are unfit to be shown to it.
   */
  readonly validate: (() => Issue[]) | undefined;
}

const NO_ISSUES: Fields["issues"] = new Map();
const NO_VERDICT = (): Issue[] => [];

export function readFields(
  context: unknown,
  model: Model,
  data: PlainObject,
  path: Path,
  isWritable: (column: Column) => boolean,
): Fields {
  const given = new Map<Column, Value>();
  const derived: Column[] = [];
  // What the model's hooks are shown.
  const record: Record<string, unknown> = {};
  const isShown = Boolean(model.derive ?? model.validate);
  let issues: Map<string, readonly Issue[]> | undefined;
  let sound = true;

  function accept(key: string, result: ReturnType<typeof parse>, column?: Column): void {
    if (result.issues) {
      issues ??= new Map();
      issues.set(key, under([...path, key], result.issues));
      if (!column || isWritable(column)) sound = false;
    } else if (isShown && (!column || isWritable(column))) {
      record[key] = result.value;
    }
  }

  for (const column of model.columns.values()) {
    const value = own(data, column.key);
    if (value === undefined) continue;
    const encoded = encode(column, value, "stored", model.fields.get(column));
    given.set(column, encoded.issues ? "" : encoded.text);
    accept(column.key, encoded, column);
  }
  for (const [key, schema] of model.inputs) {
    if (own(data, key) !== undefined) accept(key, parse(schema, data[key]));
  }

  const derivation = sound && model.derive?.({ ...record }, context);
  for (const [key, value] of derivation ? Object.entries(derivation) : []) {
    const column = model.columns.get(key);
    if (!column) throw declarationError(model.name, `derive gave "${key}", which is no column.`);
    derived.push(column);
    given.delete(column);
    delete record[key];
    if (is(value, SQL)) {
      given.set(column, value);
    } else if (value !== undefined) {
      const encoded = encode(column, value, "stored");
      given.set(column, encoded.issues ? "" : encoded.text);
      accept(key, encoded);
    }
  }

  const validate = model.validate ? () => verdictOn(record, model, context, path) : NO_VERDICT;
  return { given, derived, issues: issues ?? NO_ISSUES, validate: sound ? validate : undefined };
}

function verdictOn(record: PlainObject, model: Model, context: unknown, path: Path): Issue[] {
  const answer = model.validate?.(record, context);
  if (!answer) return [];
  if (answer instanceof Promise)
    throw declarationError(model.name, "validate must be synchronous.");
  return Object.entries(answer).flatMap(([key, message]) =>
    message ? { path: [...path, key], code: "custom", message: String(message) } : [],
  );
}
