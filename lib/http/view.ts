// The fields that a resource shows and takes. What a view does not list does not exist over HTTP.
import type { Destination, FieldName, Follow, IsPolymorphic } from "../client/types/lookup.ts";
import type { Issue, Path } from "../errors.ts";
import { declarationError } from "../model/declaration-error.ts";
import { isToMany, type Model } from "../model/graph.ts";
import type { Declarations } from "../model/models.ts";
import { isPlainObject, type PlainObject } from "../model/plain-object.ts";
import type { ModelShape } from "../model/shape.ts";

/** `true` for each field, and the same again for each relation. */
export type FieldList<D extends Declarations, M extends ModelShape, Link = undefined> = {
  readonly [K in
    | FieldName<M>
    | keyof M["inputs"]
    | keyof M["relations"]
    | (Link extends ModelShape ? "_link" : never)]?: K extends "_link"
    ? FieldList<D, Extract<Link, ModelShape>>
    : K extends keyof M["relations"]
      ? IsPolymorphic<M, K> extends true
        ? never
        : Follow<D, M, K> extends infer To extends Destination
          ? FieldList<D, To["model"], To["link"]>
          : never
      : true;
};

export interface View {
  readonly model: Model;
  readonly many: boolean;
  readonly fields: ReadonlyMap<string, View | "field">;
}

export function buildView(model: Model, list: unknown, many = false, join?: Model): View {
  if (!isPlainObject(list)) {
    throw declarationError(model.name, "A resource must list its fields, such as { id: true }.");
  }
  const fields = Object.entries(list).map(([name, nested]): [string, View | "field"] => {
    if (
      [model.columns, model.computed, model.inputs].some((names) => names.has(name)) &&
      nested === true
    )
      return [name, "field"];
    if (name === "_link" && join) return [name, buildView(join, nested)];
    const relation = model.relations.get(name);
    if (!relation || relation.kind === "polymorphic") {
      throw declarationError(
        model.name,
        `A resource lists "${name}". List a field as true, or a relation to one table.`,
      );
    }
    const through = relation.kind === "manyToMany" ? relation.links.target : undefined;
    return [name, buildView(relation.target, nested, isToMany(relation), through)];
  });
  return { model, many, fields: new Map(fields) };
}

/** The options that read all that the view shows. */
export function shapeOf({ model, fields }: View): PlainObject {
  const included = [...fields].flatMap(([name, view]): [string, unknown][] => {
    if (view === "field") return model.computed.has(name) ? [[name, true]] : [];
    return name === "_link" ? [] : [[name, shapeOf(view)]];
  });
  return {
    columns: [...fields.keys()].filter((name) => model.columns.has(name)),
    include: Object.fromEntries(included),
  };
}

export function show(view: View, value: unknown): unknown {
  if (Array.isArray(value)) return value.map((row) => show(view, row));
  if (!isPlainObject(value)) return value;
  return Object.fromEntries(
    Array.from(view.fields, ([name, field]) => [
      name,
      field === "field" ? value[name] : show(field, value[name]),
    ]),
  );
}

/**
 * The part of a body that may be written. Fields that are only readable are dropped, so that an
 * answer can be sent back; any other is refused. The client judges shapes and values.
 */
export function take(
  writable: View,
  readable: View | undefined,
  body: unknown,
): { input: unknown; issues: Issue[] } {
  const issues: Issue[] = [];

  function takeRelation(view: View, shown: View | undefined, value: unknown, path: Path): unknown {
    if (!view.many) return takeEntry(view, shown, value, path);
    const takeList = (list: unknown, at: Path): unknown =>
      Array.isArray(list)
        ? list.map((entry, index) => takeEntry(view, shown, entry, [...at, index]))
        : list;
    return isPlainObject(value) && "set" in value
      ? { ...value, set: takeList(value.set, [...path, "set"]) }
      : takeList(value, path);
  }

  function takeEntry(view: View, shown: View | undefined, entry: unknown, path: Path): unknown {
    if (!isPlainObject(entry)) return entry;
    const taken = Object.entries(entry).flatMap(([name, value]) => {
      const [field, shownField] = [view.fields.get(name), shown?.fields.get(name)];
      if (field === "field" || name === "_remove") return [[name, value]];
      const nested = shownField === "field" ? undefined : shownField;
      if (field) return [[name, takeRelation(field, nested, value, [...path, name])]];
      if (!shownField)
        issues.push({ path: [...path, name], code: "unknown_field", message: "Unknown field." });
      return [];
    });
    return Object.fromEntries(taken);
  }

  return { input: takeEntry(writable, readable, body, []), issues };
}

/** An issue with a foreign key that the view hides is an issue with the relation that sets it. */
export function pathInView(view: View | undefined, path: Path): Path {
  const [part, ...rest] = path;
  if (!view || part === undefined) return path;
  if (typeof part === "number") return [part, ...pathInView({ ...view, many: false }, rest)];
  if (view.many) return [part, ...pathInView(view, rest)];
  const field = view.fields.get(part);
  if (field) return field === "field" ? path : [part, ...pathInView(field, rest)];
  const setter = [...view.model.relations.values()].find(
    (relation) =>
      relation.kind === "belongsTo" &&
      view.fields.has(relation.name) &&
      relation.foreignKey.columns.some(({ key }) => key === part),
  );
  return setter ? [setter.name] : path;
}

/** Without its key, an entry that was read and sent back would be saved as a second row. */
export function checkKeysTravel(writable: View, readable: View | undefined): void {
  for (const [name, view] of writable.fields) {
    const shown = readable?.fields.get(name);
    if (view === "field" || shown === undefined || shown === "field") continue;
    const lost = view.model.key.find(({ key }) => shown.fields.has(key) && !view.fields.has(key));
    if (lost) {
      throw declarationError(
        writable.model.name,
        `A resource shows ${name}.${lost.key} but does not take it. List it as writable: it names the row.`,
      );
    }
    checkKeysTravel(view, shown);
  }
}
