// The plain fields of one entry, through the model's schemas and its `derive` and `validate`.
import { is, SQL } from "drizzle-orm";
import { type Issue, type Path, under } from "../../errors.ts";
import { declarationError } from "../../model/declaration-error.ts";
import type { Column, Model } from "../../model/graph.ts";
import { own, type PlainObject } from "../../model/plain-object.ts";
import { encode, parse } from "../../sql/encode.ts";
import { NONE } from "../allocation.ts";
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
  readonly validate: (() => readonly Issue[]) | undefined;
}

/** What is known so far of an entry's fields. */
interface Reading {
  readonly path: Path;
  readonly given: Map<Column, Value>;
  /** What the model's hooks are shown. */
  readonly record: Record<string, unknown>;
  issues: Map<string, readonly Issue[]> | undefined;
  isSound: boolean;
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
  const reading: Reading = { path, given: new Map(), record: {}, issues: undefined, isSound: true };
  const hasHooks = Boolean(model.derive ?? model.validate);
  for (const column of model.columns.values()) {
    const value = own(data, column.key);
    if (value === undefined) continue;
    const encoded = encode(column, value, "stored", model.fields.get(column));
    reading.given.set(column, encoded.issues ? "" : encoded.text);
    if (encoded.issues || hasHooks) accept(reading, column.key, encoded, isWritable(column));
  }
  for (const [key, schema] of model.inputs) {
    if (own(data, key) !== undefined) accept(reading, key, parse(schema, data[key]));
  }

  const derived = reading.isSound && model.derive ? derive(reading, model, context) : NONE;
  const { given, issues = NO_ISSUES, isSound } = reading;
  const validate = model.validate ? validator(reading, model, context) : NO_VERDICT;
  return { given, derived, issues, validate: isSound ? validate : undefined };
}

/** The hooks are shown only what input may write, so a bad value elsewhere does not stop them. */
function accept(
  reading: Reading,
  key: string,
  result: ReturnType<typeof parse>,
  isWritable = true,
): void {
  if (result.issues) {
    reading.issues ??= new Map();
    reading.issues.set(key, under([...reading.path, key], result.issues));
    if (isWritable) reading.isSound = false;
  } else if (isWritable) {
    reading.record[key] = result.value;
  }
}

/** Returns the columns that the model's `derive` has spoken for. */
function derive(reading: Reading, model: Model, context: unknown): Column[] {
  const { given, record } = reading;
  return Object.entries(model.derive?.({ ...record }, context) || {}).map(([key, value]) => {
    const column = model.columns.get(key);
    if (!column) throw declarationError(model.name, `derive gave "${key}", which is no column.`);
    given.delete(column);
    delete record[key];
    if (is(value, SQL)) {
      given.set(column, value);
    } else if (value !== undefined) {
      const encoded = encode(column, value, "stored");
      given.set(column, encoded.issues ? "" : encoded.text);
      accept(reading, key, encoded);
    }
    return column;
  });
}

function validator({ record, path }: Reading, model: Model, context: unknown): () => Issue[] {
  return () => {
    const answer = model.validate?.(record, context);
    if (!answer) return [];
    if (answer instanceof Promise)
      throw declarationError(model.name, "validate must be synchronous.");
    return Object.entries(answer).flatMap(([key, message]) =>
      message ? { path: [...path, key], code: "custom", message: String(message) } : [],
    );
  };
}
