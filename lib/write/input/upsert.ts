import { invalid } from "../../errors.ts";
import { type Column, listColumns, type Model, sameColumns } from "../../model/graph.ts";
import type { Changeset } from "../changeset.ts";
import { type Entry, givesNull, hasDefault, knows } from "./entry.ts";
import { hasGeneratedKey } from "./owned.ts";
import type { Reader } from "./reader.ts";
import { readRoots } from "./root.ts";
import { NEW } from "./save.ts";
import { missingFrom } from "./shared.ts";

export function readUpsert(reader: Reader, model: Model, input: unknown, by: unknown): Changeset {
  const key = upsertKey(model, by);
  return readRoots(reader, model, input, Array.isArray(input), (entry) => {
    if (!namesRow(reader, entry, key)) return NEW;
    const lookup = { keys: [key], by: "key", lock: "no key update" } as const;
    return key === model.key && isNumbered(entry)
      ? { lookup, ifFound: "update", ifMissing: "not_found" }
      : { lookup, ifFound: "update", ifMissing: "create", contested: key };
  });
}

function upsertKey(model: Model, by: unknown): readonly Column[] {
  if (by === undefined) return model.key;
  const named = Array.isArray(by) ? by.map((name) => model.columns.get(name) as Column) : [];
  const keys = model.uniqueKeys.map(({ columns }) => columns);
  const key = keys.find(
    (columns) =>
      sameColumns(columns, named) && (columns === model.key || !columns.some((c) => c.readOnly)),
  );
  if (key) return key;
  throw invalid(
    ["by"],
    "invalid_key",
    `Must list a unique key: ${keys.map(listColumns).join(", or ")}.`,
  );
}

/** Whether a stored row could have the entry's key. */
function namesRow(reader: Reader, entry: Entry, key: readonly Column[]): boolean {
  const { model, fieldPath } = entry;
  const isOmitted = (column: Column): boolean => !knows(entry, column);
  if (key === model.key && hasGeneratedKey(entry) && key.some(isOmitted)) return false;

  // A missing column without a default is reported when the row is made.
  const missing = missingFrom(entry, key);
  for (const column of missing) {
    if (column.hasDefault) reader.report([...fieldPath, column.key], "required", "Is required.");
  }
  const isNull = (column: Column): boolean =>
    givesNull(entry, column) ||
    (column.nullable && isOmitted(column) && !column.hasDefault && !hasDefault(entry, column));
  const nullsMatch = model.uniqueKeys.some(
    (unique) => unique.nullsNotDistinct && sameColumns(unique.columns, key),
  );
  return !missing.length && (nullsMatch || !key.some(isNull));
}

/** A number from a sequence is not the caller's to choose, as a UUID is. */
function isNumbered(entry: Entry): boolean {
  const isNumber = ({ kind, readOnly }: Column): boolean =>
    readOnly || kind === "integer" || kind === "bigint";
  return hasGeneratedKey(entry) && entry.model.key.some(isNumber);
}
