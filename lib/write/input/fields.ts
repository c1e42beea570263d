// The plain fields of one entry, through the model's schemas and its `derive` and `validate`.
import { is, SQL } from "drizzle-orm";
import { type Issue, type Path, under } from "../../errors.ts";
import { declarationError } from "../../model/declaration-error.ts";
import type { Column, Model } from "../../model/graph.ts";
import { own, type PlainObject } from "../../model/plain-object.ts";
import { encode, parse } from "../../sql/encode.ts";
import { NONE, plus, type Value, type Values } from "../changeset.ts";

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
  readonly validate: (() => readonly Issue[]) | undefined;
}

interface Reading extends Fields {
  readonly given: Map<Column, Value>;
  derived: Fields["derived"];
  issues: Fields["issues"];
  validate: Fields["validate"];
  readonly path: Path;
  /** What the model's hooks are shown, if it has any. */
  readonly record: Record<string, unknown> | undefined;
}

const NO_ISSUES: Fields["issues"] = new Map();
const NO_VERDICT = (): readonly Issue[] => NONE;

export function readFields(
  context: unknown,
  model: Model,
  data: PlainObject,
  path: Path,
  isWritable: (column: Column) => boolean,
): Fields {
  const fields: Reading = {
    given: new Map(),
    derived: NONE,
    issues: NO_ISSUES,
    validate: NO_VERDICT,
    path,
    record: (model.derive ?? model.validate) && {},
  };
  for (const column of model.columns.values()) {
    const value = own(data, column.key);
    if (value === undefined) continue;
    const encoded = encode(column, value, "stored", model.fields.get(column));
    fields.given.set(column, encoded.issues ? "" : encoded.text);
    if (encoded.issues || fields.record) accept(fields, column.key, encoded, isWritable(column));
  }
  for (const [key, schema] of model.inputs) {
    if (own(data, key) !== undefined) accept(fields, key, parse(schema, data[key]));
  }
  if (fields.record && fields.validate) runHooks(fields, fields.record, model, context);
  return fields;
}

function accept(
  fields: Reading,
  key: string,
  result: ReturnType<typeof parse>,
  isShown = true,
): void {
  if (result.issues) {
    if (fields.issues === NO_ISSUES) fields.issues = new Map();
    (fields.issues as Map<string, readonly Issue[]>).set(
      key,
      under([...fields.path, key], result.issues),
    );
    if (isShown) fields.validate = undefined;
  } else if (isShown && fields.record) {
    fields.record[key] = result.value;
  }
}

/** `derive` runs now, and `validate` once it is known that the row may be written. */
function runHooks(
  fields: Reading,
  record: Record<string, unknown>,
  model: Model,
  context: unknown,
): void {
  if (model.validate) fields.validate = () => verdictOn(record, model, context, fields.path);
  for (const [key, value] of Object.entries(model.derive?.({ ...record }, context) || {})) {
    const column = model.columns.get(key);
    if (!column) throw declarationError(model.name, `derive gave "${key}", which is no column.`);
    fields.derived = plus(fields.derived, column);
    fields.given.delete(column);
    delete record[key];
    if (is(value, SQL)) {
      fields.given.set(column, value);
    } else if (value !== undefined) {
      const encoded = encode(column, value, "stored");
      fields.given.set(column, encoded.issues ? "" : encoded.text);
      accept(fields, key, encoded);
    }
  }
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
