import type { Model } from "../../model/graph.ts";
import type { Call } from "../../read/call.ts";
import { readKey } from "../../read/key.ts";
import { type Changeset, type Lookup, Ref } from "../changeset.ts";
import { openEntry } from "./entry.ts";
import { NEW } from "./owned.ts";
import { Reader, ROOT } from "./reader.ts";
import { type Policy, saveEntry } from "./save.ts";

export function readCreate(call: Call, model: Model, input: unknown): Changeset {
  return readRoot(call, model, input, NEW);
}

export function readUpdate(call: Call, model: Model, key: unknown, input: unknown): Changeset {
  return readRoot(call, model, input, byKey(model, key, "no key update"));
}

export function readDelete(call: Call, model: Model, key: unknown): Changeset {
  const { root, rows } = readRoot(call, model, {}, byKey(model, key, "update"));
  const match = new Map(model.key.map((column) => [column, new Ref(root, column)]));
  const removal = { ...root, id: root.id + 1, match, mustExist: false };
  return { root, rows, removals: [removal] };
}

function byKey(model: Model, key: unknown, lock: Lookup["lock"]): Policy {
  const values = readKey(model, key);
  const lookup = { keys: [[...values.keys()]], values, by: "key", lock } as const;
  return { lookup, ifFound: "update", ifMissing: "not_found" };
}

function readRoot(call: Call, model: Model, input: unknown, policy: Policy): Changeset {
  const reader = new Reader(call);
  reader.admit(1, ROOT);
  const entry = openEntry(reader, model, input, ROOT);
  const root = entry && saveEntry(reader, entry, policy);
  // Reading the graph back needs its key.
  if (root) root.referenced = true;
  return reader.finish(root);
}
