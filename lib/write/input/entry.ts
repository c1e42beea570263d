// One object of an input, and the fields in it.
import type { Path } from "../../errors.ts";
import { type BelongsTo, type Column, clearable, type Model } from "../../model/graph.ts";
import { isPlainObject, own, type PlainObject } from "../../model/plain-object.ts";
import { encode } from "../../sql/encode.ts";
import type { Place, Siblings, Value, Values } from "../changeset.ts";
import type { Reader } from "./reader.ts";

export interface Entry {
  readonly model: Model;
  readonly data: PlainObject;
  readonly place: Place;
  readonly fieldPath: Path;
  readonly siblings: Siblings | undefined;
  /** Its keys to the rows that it is nested between. */
  readonly nestedKey: Values;
  /** `nestedKey` and the stamps: columns that input has no say in. */
  readonly fixed: Values;
  /** The `belongsTo` relations that it gives, less those whose key is fixed. */
  readonly parents: readonly BelongsTo[];
  readonly remove: boolean;
}

interface Setting {
  readonly siblings?: Siblings;
  readonly nestedKey?: Values;
  readonly fieldPath?: Path;
  /** Keys such as `_remove` that may stand beside the fields. */
  readonly directives?: readonly string[];
}

const NO_VALUES: Values = new Map();

export function openEntry(
  reader: Reader,
  model: Model,
  data: unknown,
  place: Place,
  { siblings, nestedKey = NO_VALUES, fieldPath = place.path, directives = [] }: Setting = {},
): Entry | undefined {
  if (!isPlainObject(data)) return reader.report(fieldPath, "invalid_type", "Expected an object.");
  const stamps = reader.call.access.stamps(model);
  const fixed = stamps.size ? new Map([...stamps, ...nestedKey]) : nestedKey;

  const parents: BelongsTo[] = [];
  for (const key of Object.keys(data)) {
    if (data[key] === undefined || model.columns.has(key) || directives.includes(key)) continue;
    const relation = model.relations.get(key);
    if (!relation) reader.report([...fieldPath, key], "unknown_field", "Unknown field.");
    if (relation?.kind !== "belongsTo") continue;
    if (relation.foreignKey.columns.some((c) => !fixed.has(c) && !c.readOnly))
      parents.push(relation);
  }

  const remove = (directives.includes("_remove") && data._remove) ?? false;
  if (typeof remove !== "boolean") {
    reader.report([...place.path, "_remove"], "invalid_type", "Expected true or false.");
  }
  const removed = remove === true;
  return { model, data, place, fieldPath, siblings, nestedKey, fixed, parents, remove: removed };
}

/** Whether the entry itself names a value for the column, directly or through a relation. */
export function gives(entry: Entry, column: Column): boolean {
  if (entry.nestedKey.has(column)) return false;
  if (own(entry.data, column.key) !== undefined) return true;
  return entry.parents.some(({ foreignKey }) => foreignKey.columns.includes(column));
}

export function knows(entry: Entry, column: Column): boolean {
  return entry.fixed.has(column) || gives(entry, column);
}

/** Whether the entry sets the column to null, directly or through a relation. */
export function givesNull(entry: Entry, column: Column): boolean {
  if (entry.fixed.has(column)) return entry.fixed.get(column) === null;
  if (own(entry.data, column.key) === null) return true;
  return entry.parents.some(
    ({ name, foreignKey }) =>
      entry.data[name] === null && clearable(entry.model, foreignKey).includes(column),
  );
}

/** The column's value in the input. A bad one is reported, and a stand-in lets the walk go on. */
export function readField(reader: Reader, entry: Entry, column: Column): Value | undefined {
  const value = own(entry.data, column.key);
  if (value === undefined) return undefined;
  const encoded = encode(column, value, "stored", entry.model.fields.get(column));
  if (!encoded.issues) return encoded.text;
  for (const { path, code, message } of encoded.issues) {
    reader.report([...entry.fieldPath, column.key, ...path], code, message);
  }
  return "";
}
