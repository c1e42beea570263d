import { is } from "drizzle-orm";
import { PgTable } from "drizzle-orm/pg-core";
import type { Tables } from "./build-graph.ts";
import { declarationError } from "./declaration-error.ts";
import {
  type BelongsTo,
  type Column,
  clearable,
  type ForeignKey,
  listColumns,
  type ManyToMany,
  type Model,
  type Owned,
  type Relation,
  sameColumns,
} from "./graph.ts";
import { type PlainObject, readOptions } from "./plain-object.ts";
import type { RelationDeclaration, RelationKind } from "./relations.ts";

const SHARED = ["foreignKey", "findOrCreateBy", "create", "update"];
const OWNED = ["foreignKey", "adopt", "onRemove"];
const OPTIONS: Readonly<Record<RelationKind, readonly string[]>> = {
  belongsTo: SHARED,
  hasOne: OWNED,
  hasMany: [...OWNED, "matchBy"],
  manyToMany: [...SHARED, "through", "targetForeignKey"],
};

interface Declared {
  readonly name: string;
  readonly source: Model;
  readonly target: Model;
  readonly options: PlainObject;
  readonly refuse: (message: string) => Error;
}

export function buildRelation(
  source: Model,
  name: string,
  declaration: unknown,
  tables: Tables,
): Relation {
  const refuse = (message: string): Error =>
    declarationError(source.name, `relation "${name}": ${message}`);
  const { kind, target: table, options } = (declaration ?? {}) as Partial<RelationDeclaration>;
  if (!kind || !OPTIONS[kind]) throw refuse("Use belongsTo, hasOne, hasMany or manyToMany.");
  if (source.columns.has(name)) throw refuse("A column has the same name. Rename one of them.");
  if (/^(_|(and|or|not)$)/.test(name)) throw refuse("This name is reserved. Rename it.");
  const target = tables.declared(table);
  if (!target) throw refuse("Its target table has no model. Add one to defineModels.");

  const declared = {
    name,
    source,
    target,
    options: readOptions(options, OPTIONS[kind], refuse),
    refuse,
  };
  if (kind === "manyToMany") return buildManyToMany(declared, tables);
  if (kind === "belongsTo") return buildShared(declared, typedForeignKey(declared, source, target));
  return buildOwned(declared, kind, typedForeignKey(declared, target, source));
}

function buildShared(declared: Declared, foreignKey: ForeignKey): BelongsTo {
  const { name, target, refuse } = declared;
  const findOrCreateBy = columnsOption(declared, "findOrCreateBy");
  if (findOrCreateBy) {
    const keys = target.uniqueKeys.filter((key) => sameColumns(key.columns, findOrCreateBy));
    const names = listColumns(findOrCreateBy);
    if (!keys.length) {
      throw refuse(
        `findOrCreateBy needs a unique constraint on exactly ${names}. Add one, or list every ` +
          "column of an existing one, stamped columns too.",
      );
    }
    if (findOrCreateBy.some((c) => c.nullable) && !keys.some((key) => key.nullsNotDistinct)) {
      throw refuse(`One of ${names} is nullable. Add nullsNotDistinct() to their constraint.`);
    }
    if (findOrCreateBy.some((column) => column.readOnly)) {
      throw refuse("findOrCreateBy names a generated column. Use columns that input can set.");
    }
  }
  const [create, update] = [flagOption(declared, "create"), flagOption(declared, "update")];
  return { kind: "belongsTo", name, target, foreignKey, create, update, findOrCreateBy };
}

function buildOwned(declared: Declared, kind: Owned["kind"], foreignKey: ForeignKey): Owned {
  const { name, target, options, refuse } = declared;
  const adopt = flagOption(declared, "adopt");
  const onRemove = options.onRemove ?? "delete";
  if (onRemove !== "delete" && onRemove !== "detach") {
    throw refuse('onRemove must be "delete" or "detach".');
  }
  if ((adopt || onRemove === "detach") && !clearable(target, foreignKey).length) {
    throw refuse(
      `${adopt ? "adopt" : 'onRemove: "detach"'} needs rows without a parent, but ` +
        `${listColumns(foreignKey.columns)} is required or part of the primary key. ` +
        "Make it nullable, or drop the option.",
    );
  }
  const matchBy = columnsOption(declared, "matchBy");
  return { kind, name, target, foreignKey, adopt, matchBy, onRemove };
}

function buildManyToMany(declared: Declared, tables: Tables): ManyToMany {
  const { name, source, target, options, refuse } = declared;
  if (!is(options.through, PgTable)) throw refuse("Give its join table as through.");
  const join = tables.join(options.through);

  // When both keys refer to one table, naming either settles the other.
  const named = options.targetForeignKey
    ? findForeignKey(declared, join, target, "targetForeignKey")
    : undefined;
  const near = findForeignKey(declared, join, source, "foreignKey", named);
  const far = named ?? findForeignKey(declared, join, target, "targetForeignKey", near);
  if (!join.key.length) join.key = [...new Set([...near.columns, ...far.columns])];

  return {
    kind: "manyToMany",
    name,
    target,
    links: buildOwned({ ...declared, target: join, options: {} }, "hasMany", near),
    far: buildShared(declared, far),
  };
}

/** Drizzle's types hide foreign keys, so input types recognise them by name or by `foreignKey`. */
function typedForeignKey(declared: Declared, from: Model, to: Model): ForeignKey {
  const foreignKey = findForeignKey(declared, from, to, "foreignKey");
  const hidden = foreignKey.columns.find(
    (column) => !column.nullable && !column.hasDefault && !/(Id|_id)$/.test(column.key),
  );
  if (hidden && !declared.options.foreignKey) {
    const columns = foreignKey.columns.map((column) => `${from.name}.${column.key}`).join(", ");
    throw declared.refuse(
      `Types cannot tell that "${hidden.key}" is a key. Add foreignKey: [${columns}].`,
    );
  }
  return foreignKey;
}

function findForeignKey(
  { options, refuse }: Declared,
  from: Model,
  to: Model,
  option: string,
  taken?: ForeignKey,
): ForeignKey {
  const named = options[option];
  if (named !== undefined && !Array.isArray(named)) {
    throw refuse(`${option} must be an array of columns.`);
  }
  const [first, second] = from.foreignKeys.filter(
    (key) =>
      key.target === to &&
      key !== taken &&
      (!named ||
        (named.length === key.columns.length &&
          key.columns.every((column) => named.includes(column.source)))),
  );
  const between = `from "${from.tableName}" to "${to.tableName}"`;
  if (!first && named) throw refuse(`${option} must list the columns of a foreign key ${between}.`);
  if (!first) throw refuse(`There is no foreign key ${between}. Declare one with references().`);
  if (second && !named) {
    throw refuse(`Several foreign keys lead ${between}. Choose one with ${option}: [column].`);
  }
  return first;
}

function columnsOption(
  { target, options, refuse }: Declared,
  option: string,
): Column[] | undefined {
  const keys = options[option];
  if (keys === undefined) return undefined;
  if (!Array.isArray(keys) || !keys.length) throw refuse(`${option} must list column names.`);
  return keys.map((key) => {
    const column = target.columns.get(key);
    if (!column) throw refuse(`${option} names "${key}", which is no column of "${target.name}".`);
    return column;
  });
}

function flagOption({ options, refuse }: Declared, option: string): boolean {
  const value = options[option] ?? false;
  if (typeof value !== "boolean") throw refuse(`${option} must be true or false.`);
  return value;
}
