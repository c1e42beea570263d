// Entries of belongsTo, and the far side of manyToMany.
import { type BelongsTo, type Column, listColumns, sameColumns } from "../../model/graph.ts";
import type { Place, Row } from "../changeset.ts";
import { type Entry, gives, givesNull, knows, openEntry } from "./entry.ts";
import { lockFor, NEW } from "./owned.ts";
import type { Reader } from "./reader.ts";
import { keyValues, type Policy, saveEntry } from "./save.ts";
import { type Gathered, gatherValues } from "./values.ts";

type Key = readonly Column[];

interface Use {
  /** Only find the row, to unlink it. Fields outside its keys are not read. */
  readonly linkOnly?: boolean;
  readonly directives?: readonly string[];
}

export function readShared(
  reader: Reader,
  relation: BelongsTo,
  data: unknown,
  place: Place,
  { linkOnly = false, directives = ["_remove"] }: Use,
): Row | undefined {
  const entry = openEntry(reader, relation.target, data, place, { directives });
  if (!entry) return undefined;
  const keys = givenKeys(relation, entry);
  if (!keys.length && (linkOnly || !relation.create)) return refuseKeyless(reader, relation, entry);
  if (linkOnly) return findOnly(reader, entry, keys);
  return saveEntry(reader, entry, keys.length ? policyFor(relation, entry, keys) : NEW);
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
  // An entry that names a row by another key is not asking for the row whose key is all defaults.
  if (unique.length && !findOrCreateBy.some((column) => gives(entry, column))) return unique;
  return [findOrCreateBy, ...unique.filter((key) => !sameColumns(key, findOrCreateBy))];
}

/** An omitted column stands for the value that a new row would get, where that is a constant. */
function missingFrom(entry: Entry, key: Key): Column[] {
  return key.filter(
    (column) =>
      !knows(entry, column) &&
      (column.hasDefault ? column.constantDefault === undefined : !column.nullable),
  );
}

function policyFor(relation: BelongsTo, entry: Entry, keys: readonly Key[]): Policy {
  const { target, findOrCreateBy, create, update } = relation;
  const [first = []] = keys;
  const byPrimaryKey = first === target.key;
  const communal = findOrCreateBy !== undefined && sameColumns(first, findOrCreateBy);
  const generated = first.some(
    (column) => column.readOnly || (byPrimaryKey && column.generated && !entry.fixed.has(column)),
  );
  const creates = communal || (create && !generated);
  const keeps = communal && !(byPrimaryKey && update);
  // The weakest lock that stops a found row from being deleted before it is linked.
  const lock = keeps ? "key share" : update ? lockFor(entry) : undefined;
  return {
    lookup: { keys, by: "key", lock, ...(communal && { agreeing: first }) },
    ifFound: keeps ? "keep" : update ? "update" : "verify",
    ifMissing: creates ? "create" : "not_found",
    contested: creates ? first : undefined,
    communal,
  };
}

function findOnly(reader: Reader, entry: Entry, keys: readonly Key[]): Row {
  const columns = [...new Set(keys.flat())];
  const given: Gathered = { values: new Map(), references: [], agreements: [] };
  gatherValues(reader, entry, given, { placeOf: () => entry.place, only: columns });
  const values = keyValues(reader, entry, columns, given.values);
  return saveEntry(
    reader,
    { ...entry, data: {}, parents: [] },
    {
      lookup: { keys, values, by: "key", lock: undefined },
      ifFound: "keep",
      ifMissing: "not_found",
    },
  );
}

function refuseKeyless(reader: Reader, relation: BelongsTo, entry: Entry): undefined {
  const { target, findOrCreateBy } = relation;
  // The fields that are there may have issues of their own.
  saveEntry(reader, entry, { ifFound: "keep", ifMissing: "ignore" });
  if (findOrCreateBy) {
    for (const { key } of missingFrom(entry, findOrCreateBy)) {
      reader.report([...entry.fieldPath, key], "required", "Is required.");
    }
    return undefined;
  }
  const choices = target.uniqueKeys.map(({ columns }) => listColumns(columns)).join(" or by ");
  return reader.report(entry.place.path, "required", `Name the row to link by ${choices}.`);
}
