// The top of each kind of write.
import { invalid } from "../../errors.ts";
import { type Column, listColumns, type Model, sameColumns } from "../../model/graph.ts";
import { own } from "../../model/plain-object.ts";
import { readKey } from "../../read/key.ts";
import { compileSelective } from "../../sql/filter.ts";
import type { Bulk, Changeset, Lookup, Place, Row } from "../changeset.ts";
import { NO_VALUES, touchedValues } from "./declared-values.ts";
import { type Entry, givesNull, knows, openEntry } from "./entry.ts";
import { hasGeneratedKey } from "./owned.ts";
import { type Reader, within } from "./reader.ts";
import { addRow, NEW, type Policy, saveEntry } from "./save.ts";
import { missingFrom } from "./shared.ts";
import { refuseTwins } from "./twins.ts";
import { gatherValues, startGathering } from "./values.ts";

const ROOT: Place = { path: [], level: 1, ignoredIfFound: [], frozenIfFound: [] };

/** `input` is one entry, or a list of them if `many`. */
export function readCreate(reader: Reader, model: Model, input: unknown, many: boolean): Changeset {
  return readRoots(reader, model, input, many, () => NEW);
}

export function readUpdate(reader: Reader, model: Model, key: unknown, input: unknown): Changeset {
  const lookup = byKey(model, key, "no key update");
  return readRoots(reader, model, input, false, () => ({
    lookup,
    ifFound: "update",
    ifMissing: "not_found",
  }));
}

export function readUpsert(reader: Reader, model: Model, input: unknown, by: unknown): Changeset {
  const key = upsertKey(model, by);
  return readRoots(reader, model, input, Array.isArray(input), (entry) => {
    const generated = key === model.key && hasGeneratedKey(entry);
    if (generated && !key.every((column) => knows(entry, column))) return NEW;
    if (missingFrom(entry, key).length) {
      for (const { key: name } of missingFrom(entry, key).filter((column) => column.hasDefault)) {
        reader.report([...entry.fieldPath, name], "required", "Is required.");
      }
      return NEW;
    }
    // No row is equal to a null, unless the constraint says so.
    const isNull = (column: Column): boolean =>
      column.nullable && (givesNull(entry, column) || !knows(entry, column));
    const nullsMatch = model.uniqueKeys.some(
      (unique) => unique.nullsNotDistinct && sameColumns(unique.columns, key),
    );
    if (!nullsMatch && key.some(isNull)) return NEW;
    return {
      lookup: { keys: [key], by: "key", lock: "no key update" },
      ifFound: "update",
      // A number from a sequence is not the caller's to choose, as a UUID is.
      ...(generated &&
      key.some(({ kind, readOnly }) => readOnly || kind === "integer" || kind === "bigint")
        ? { ifMissing: "not_found" }
        : { ifMissing: "create", contested: key }),
    };
  });
}

export function readDelete(reader: Reader, model: Model, key: unknown): Changeset {
  const entry = blankEntry(reader, model);
  const root = addRow(reader, entry, { ifFound: "keep", ifMissing: "not_found" });
  root.lookup = byKey(model, key, "update");
  addBulk(reader, entry, {
    deletes: true,
    match: new Map(model.key.map((column) => [column, reader.refTo(root, column)])),
  });
  return finish(reader, [root]);
}

export function readDeleteMany(reader: Reader, model: Model, where: unknown): Changeset {
  addBulk(reader, blankEntry(reader, model), {
    deletes: true,
    filter: readFilter(reader, model, where),
  });
  return finish(reader, []);
}

export function readUpdateMany(
  reader: Reader,
  model: Model,
  where: unknown,
  input: unknown,
): Changeset {
  const filter = readFilter(reader, model, where);
  reader.admit(1, ROOT);
  const opened = openEntry(reader, model, input, ROOT);
  if (!opened) return finish(reader, []);

  const entry = { ...opened, parents: opened.parents.filter(({ isDefault }) => !isDefault) };
  const bulk = addBulk(reader, entry, { deletes: false, filter });
  const stored = (): never => {
    throw invalid(
      [],
      "invalid_value",
      "A relation whose where uses parent() needs that column in the input.",
    );
  };
  gatherValues(reader, entry, bulk, { stored, placeOf: () => ({ ...ROOT, onlyFor: bulk }) });
  reader.reportAll(entry.fields.validate?.());

  const lists = [...model.relations.values()]
    .filter(({ kind }) => /^(has|many)/.test(kind))
    .map(({ name }) => name);
  const keys = model.key.filter((column) => bulk.values.has(column)).map(({ key }) => key);
  for (const name of [...lists, ...keys, ...(model.version ? [model.version.key] : [])]) {
    if (keys.includes(name) || own(entry.data, name) !== undefined) {
      reader.report([name], "read_only", "Cannot be given for many rows at once.");
    }
  }
  return finish(reader, []);
}

function readRoots(
  reader: Reader,
  model: Model,
  input: unknown,
  many: boolean,
  policyFor: (entry: Entry) => Policy,
): Changeset {
  if (many && !Array.isArray(input)) throw invalid([], "invalid_type", "Expected an array.");
  const inputs = many ? (input as unknown[]) : [input];
  reader.admit(inputs.length, ROOT);
  const roots = Array.from(inputs, (data, index) => {
    const entry = openEntry(reader, model, data, many ? within(ROOT, index) : ROOT, {
      directives: ["_ref"],
    });
    return entry && saveEntry(reader, entry, policyFor(entry));
  });
  return finish(reader, roots);
}

function finish(reader: Reader, roots: readonly (Row | undefined)[]): Changeset {
  return reader.finish(roots, () => refuseTwins(reader));
}

/** For a delete, which has no input, and on which no stamp, default or hook has any bearing. */
function blankEntry(reader: Reader, model: Model): Entry {
  const bare = { ...model, stamp: undefined, defaults: undefined, derive: undefined };
  return { ...(openEntry(reader, bare, {}, ROOT) as Entry), model };
}

function byKey(model: Model, key: unknown, lock: Lookup["lock"]): Lookup {
  const values = readKey(model, key);
  return { keys: [[...values.keys()]], agreeing: [], values, by: "key", lock };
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

function readFilter({ call }: Reader, model: Model, where: unknown): (alias: string) => string {
  const filter = (alias: string): string =>
    compileSelective(where, { viewer: call.access, model, alias, path: ["where"] });
  // Its faults should show with those of the input.
  filter("t");
  return filter;
}

function addBulk(
  reader: Reader,
  entry: Entry,
  which: Pick<Bulk, "deletes" | "match" | "filter">,
): Bulk {
  const { model, place, fieldPath, fixed } = entry;
  const touched = which.deletes ? NO_VALUES : touchedValues(model);
  const common = {
    id: reader.nextId(),
    write: reader.write,
    model,
    place,
    fieldPath,
    fixed,
    touched,
  };
  const bulk: Bulk = {
    kind: "bulk",
    ...common,
    siblings: undefined,
    ...startGathering(entry),
    ...which,
  };
  reader.bulks.push(bulk);
  return bulk;
}
