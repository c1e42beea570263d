// Entries of manyToMany. Each makes two rows: the shared one, and the join row that the parent owns.
import type { Column, ManyToMany } from "../../model/graph.ts";
import { isPlainObject } from "../../model/plain-object.ts";
import type { Place, Row, Siblings } from "../changeset.ts";
import { type Entry, gives, knows, openEntry } from "./entry.ts";
import { keyedPolicy, lockFor, NEW } from "./owned.ts";
import type { Reader } from "./reader.ts";
import { type Policy, saveEntry } from "./save.ts";
import { readShared } from "./shared.ts";
import { keyTo, mayHaveStored, openSiblings, readList, removeEntry } from "./siblings.ts";

export function readManyToMany(
  reader: Reader,
  parent: Row,
  relation: ManyToMany,
  data: unknown,
  place: Place,
): void {
  const siblings = openSiblings(reader, parent, relation);
  readList(reader, siblings, data, place, (item, at) =>
    readLink(reader, siblings, relation, item, at),
  );
}

function readLink(
  reader: Reader,
  siblings: Siblings,
  { links, far }: ManyToMany,
  data: unknown,
  place: Place,
): void {
  const { _remove, _link = {} } = isPlainObject(data) ? data : {};
  const linkOnly = _remove === true;
  const target = readShared(reader, far, data, place, {
    linkOnly,
    directives: ["_remove", "_link"],
  });
  if (!target) return;

  const targetKey = keyTo(target, far.foreignKey);
  const nestedKey = new Map([...targetKey, ...siblings.parentKey]);
  const fieldPath = [...place.path, "_link"];
  const entry = openEntry(reader, links.target, _link, place, { siblings, nestedKey, fieldPath });
  if (!entry) return;

  const pair = [...nestedKey.keys()];
  const unique = uniqueLinkKey(entry);
  const named = !unique && entry.model.key.every((column) => knows(entry, column));
  const columns = [...new Set([...pair, ...(unique ?? (named ? entry.model.key : []))])];
  if (linkOnly) {
    // Unlinking what is not linked is no error, so a form can send every unticked line.
    removeEntry(reader, siblings, entry, columns, named);
    return;
  }

  const lookup = { keys: [columns], by: "key", lock: lockFor(entry) } as const;
  const policy: Policy = unique
    ? { ...NEW, contested: unique, ...(mayHaveStored(siblings) && { lookup }) }
    : named
      ? { ...keyedPolicy(siblings, entry), lookup }
      : NEW;
  const row = saveEntry(reader, entry, policy);

  // The pair names the link, so a key of its own, sent back from a read, changes nothing.
  for (const column of unique ? entry.model.key : []) {
    const value = row.values.get(column);
    row.values.delete(column);
    if (value !== undefined && !column.generated) row.initial.set(column, value);
  }
  for (const [column, own] of siblings.parentKey) {
    const related = targetKey.get(column);
    if (related) row.agreements.push({ column, own, related });
  }
}

/** A unique key of the join table that tells this link from the parent's others, if there is one. */
function uniqueLinkKey(entry: Entry): readonly Column[] | undefined {
  const { model, nestedKey } = entry;
  const keys = [...model.uniqueKeys.map(({ columns }) => columns), model.key].filter((key) =>
    [...nestedKey.keys()].every((column) => key.includes(column)),
  );
  return (
    keys.find((key) => key.every((column) => entry.fixed.has(column))) ??
    keys.find((key) =>
      key.every((c) => entry.fixed.has(c) || (gives(entry, c) && !c.nullable && !c.generated)),
    )
  );
}
