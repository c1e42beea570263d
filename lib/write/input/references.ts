import { unmodelledReference } from "../../model/build-scope.ts";
import { sameColumns } from "../../model/graph.ts";
import type { Entry, GivenParent } from "./entry.ts";
import type { Reader } from "./reader.ts";
import type { Gathered } from "./values.ts";

/**
 * Notes each foreign key that input sets by plain values, where those could reach a hidden row or
 * no constraint backs them. The `settled` parents have their keys from a look-up, or cleared.
 */
export function gatherReferences(
  reader: Reader,
  entry: Entry,
  into: Gathered,
  settled: readonly GivenParent[],
): void {
  const { access } = reader.call;
  const { model, fieldPath, fields } = entry;
  for (const foreignKey of model.foreignKeys) {
    const { columns, target, tag } = foreignKey;
    if (!access.restricted && !tag) continue;
    const isOwn = ({ relation: { foreignKey: other } }: GivenParent): boolean =>
      other === foreignKey || Boolean(tag && other.tag && sameColumns(other.columns, columns));
    if (settled.some((parent) => isOwn(parent) && !parent.isDefault)) continue;

    const values = columns.map((column) => into.values.get(column));
    if (values.includes(null) || values.every((value) => value === undefined)) continue;
    if (!target) throw unmodelledReference(model, foreignKey);
    if (tag ? typeof values[0] === "string" && values[0] !== tag.value : !access.hides(target))
      continue;

    const field = columns.findLast((column) => into.values.has(column) && fields.given.has(column));
    into.references.push({
      foreignKey,
      path: field ? [...fieldPath, field.key] : fieldPath,
      nullAt: entry.parents.find((parent) => isOwn(parent) && parent.data === null)?.path,
    });
  }

  for (const relation of model.relations.values()) {
    if (relation.kind !== "polymorphic") continue;
    const { typeColumn, variants, name } = relation;
    const type = into.values.get(typeColumn);
    if (
      typeof type === "string" &&
      fields.given.has(typeColumn) &&
      !fields.issues.has(typeColumn.key) &&
      !variants.has(type)
    ) {
      reader.report([...fieldPath, typeColumn.key], "invalid_value", `Is no type of "${name}".`);
    }
  }
}
