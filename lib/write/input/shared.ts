// An entry of a belongsTo, or the far side of a manyToMany.
import { type BelongsTo, type Column, listColumns, sameColumns } from "../../model/graph.ts";
import { isPlainObject } from "../../model/plain-object.ts";
import { type Place, Ref, type Row, type Via } from "../changeset.ts";
import { impliedValues } from "./declared-values.ts";
import { type Entry, gives, givesNull, hasDefault, knows, openEntry } from "./entry.ts";
import { hasGeneratedKey, lockFor } from "./owned.ts";
import type { Pointer, Reader } from "./reader.ts";
import { addRow, NEW, namingValues, type Policy, saveEntry } from "./save.ts";

type Key = readonly Column[];

interface Use {
  /** Only find the row, to unlink it. Fields outside its keys are not read. */
  readonly linkOnly: boolean;
  readonly directives: readonly string[];
}

export function readShared(
  reader: Reader,
  via: Via,
  data: unknown,
  place: Place,
  use: Use,
): Row | Pointer | undefined {
  const { relation } = via;
  const directives = ["_remove", "_ref", ...use.directives];
  if (
    isPlainObject(data) &&
    typeof data._ref === "string" &&
    Object.keys(data).every((key) => data[key] === undefined || directives.includes(key))
  ) {
    return { kind: "pointer", label: data._ref, model: relation.target, place };
  }
  // A belongsTo's parent waits for this row's key, so this row cannot wait for the parent's
  // columns.
  const isLink = directives.includes("_link");
  const known = isLink
    ? via.parentValues
    : new Map([...via.parentValues].filter(([, value]) => !(value instanceof Ref)));
  const implied = impliedValues(reader.call.access, relation, known);
  const entry = openEntry(reader, relation.target, data, place, { directives, implied });
  if (!entry) return undefined;

  const keys = givenKeys(relation, entry);
  if (keys.length)
    return use.linkOnly
      ? findOnly(reader, via, entry, keys)
      : saveEntry(reader, entry, policyFor(via, entry, keys));
  if (!use.linkOnly && relation.create) return saveEntry(reader, entry, NEW);
  // `{ _remove: true }` alone unlinks a belongsTo, whichever row it has.
  const namesNothing = entry.remove && !entry.fields.given.size && !entry.parents.length && !isLink;
  return namesNothing ? undefined : refuseKeyless(reader, relation, entry);
}

/**
 * The columns of a key that an entry leaves open. An omitted one counts as its default, if that is
 * known.
 */
export function missingFrom(entry: Entry, key: Key): Column[] {
  return key.filter(
    (column) =>
      !knows(entry, column) &&
      !hasDefault(entry, column) &&
      (column.hasDefault ? column.constantDefault === undefined : !column.nullable),
  );
}

/** The primary key if it is given. Else every unique key that is, `findOrCreateBy` first. */
function givenKeys({ target, findOrCreateBy }: BelongsTo, entry: Entry): Key[] {
  const isWhole = (key: Key): boolean =>
    key.every((column) => knows(entry, column)) && key.some((column) => gives(entry, column));
  if (isWhole(target.key)) return [target.key];

  const unique = target.uniqueKeys
    .filter(({ columns, nullsNotDistinct }) => {
      if (!isWhole(columns) || columns.every((column) => entry.fixed.has(column))) return false;
      return nullsNotDistinct || !columns.some((column) => givesNull(entry, column));
    })
    .map(({ columns }) => columns);
  if (!findOrCreateBy || missingFrom(entry, findOrCreateBy).length) return unique;
  // An entry that names a row by another key, or none, is not asking for the row whose key is all
  // defaults.
  if ((unique.length || entry.remove) && !findOrCreateBy.some((column) => gives(entry, column)))
    return unique;
  return [findOrCreateBy, ...unique.filter((key) => !sameColumns(key, findOrCreateBy))];
}

function policyFor(via: Via, entry: Entry, keys: readonly Key[]): Policy {
  const { target, findOrCreateBy, create, update } = via.relation;
  const [first = []] = keys;
  const byPrimaryKey = first === target.key;
  const communal = findOrCreateBy !== undefined && sameColumns(first, findOrCreateBy);
  const generated = byPrimaryKey ? hasGeneratedKey(entry) : first.some((column) => column.readOnly);
  const creates = communal || (create && !generated);
  const keeps = communal && !(byPrimaryKey && update);
  // The weakest lock that stops a found row from being deleted before it is linked.
  const lock = keeps ? "key share" : update ? lockFor(entry) : undefined;
  return {
    lookup: { keys, by: "key", lock, via, agreeing: communal ? first : undefined },
    ifFound: keeps ? "keep" : update ? "update" : "verify",
    ifMissing: creates ? "create" : "not_found",
    contested: creates ? first : undefined,
    communal,
  };
}

function findOnly(reader: Reader, via: Via, entry: Entry, keys: readonly Key[]): Row {
  const agreeing = [...new Set(keys.flat())];
  const values = namingValues(reader, entry, agreeing);
  const row = addRow(reader, entry, { ifFound: "keep", ifMissing: "not_found" });
  row.lookup = { keys, values, agreeing, by: "key", lock: undefined, via };
  return row;
}

function refuseKeyless(
  reader: Reader,
  { target, findOrCreateBy }: BelongsTo,
  entry: Entry,
): undefined {
  // The fields that are there may have issues of their own.
  saveEntry(reader, entry, { ifFound: "keep", ifMissing: "not_found" });
  const missing = findOrCreateBy ? missingFrom(entry, findOrCreateBy) : [];
  for (const { key } of missing)
    reader.report([...entry.fieldPath, key], "required", "Is required.");
  if (missing.length) return undefined;
  const choices = target.uniqueKeys.map(({ columns }) => listColumns(columns)).join(" or by ");
  return reader.report(entry.place.path, "required", `Name the row to link by ${choices}.`);
}
