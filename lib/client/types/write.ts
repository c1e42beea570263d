import type { $ZodType, input } from "zod/v4/core";
import type { Declarations } from "../../model/define.ts";
import type { ModelDeclaration } from "../../model/model.ts";
import type { RelationDeclaration } from "../../model/relations.ts";
import type {
  FieldsOf,
  ForeignKeyOf,
  JoinOf,
  MatchOf,
  ModelOf,
  PrimaryKeyOf,
  RelationsOf,
  RowOf,
  StampedOf,
  TargetOf,
} from "./shape.ts";

type ColumnInput<M extends ModelDeclaration, K> = FieldsOf<M>[K &
  keyof FieldsOf<M>] extends infer Schema extends $ZodType
  ? [Schema] extends [never]
    ? RowOf<M>[K & keyof RowOf<M>]
    : input<Schema> | Extract<RowOf<M>[K & keyof RowOf<M>], null>
  : never;

type Having<M extends ModelDeclaration, Keys> = [Keys] extends [never]
  ? unknown
  : { readonly [K in Keys & keyof RowOf<M>]: Exclude<ColumnInput<M, K>, undefined> };

/** What a new row must give. A foreign key need not be given, since a relation may supply it. */
type Needed<M extends ModelDeclaration, ParentKey> = Exclude<
  {
    [K in keyof M["table"]["$inferInsert"]]-?: object extends Pick<M["table"]["$inferInsert"], K>
      ? never
      : K;
  }[keyof M["table"]["$inferInsert"]],
  StampedOf<M> | ParentKey | `${string}Id` | `${string}_id` | OwnForeignKeys<M>
>;

type OwnForeignKeys<M extends ModelDeclaration> = {
  [K in keyof RelationsOf<M>]: RelationsOf<M>[K]["kind"] extends "belongsTo"
    ? ForeignKeyOf<M["table"], RelationsOf<M>[K]>
    : never;
}[keyof RelationsOf<M>];

/** Read-only columns are allowed and ignored, so that a result can be sent back. */
type Input<D extends Declarations, M extends ModelDeclaration, Parent> = {
  readonly [K in keyof RowOf<M> | keyof RelationsOf<M>]?:
    | (K extends keyof RelationsOf<M>
        ? RelationInput<D, RelationsOf<M>[K], Parent>
        : ColumnInput<M, K>)
    | undefined;
};

export type UpdateInput<D extends Declarations, M extends ModelDeclaration> = Input<D, M, "stored">;

export type CreateInput<
  D extends Declarations,
  M extends ModelDeclaration,
  ParentKey = never,
> = Input<D, M, "new"> & Having<M, Needed<M, ParentKey>>;

interface Removable {
  readonly _remove?: boolean | undefined;
}

type List<Entry> = readonly Entry[] | { readonly set: readonly Entry[] };

type RelationInput<D extends Declarations, R extends RelationDeclaration, Parent> = {
  belongsTo: (UpdateInput<D, TargetOf<D, R>> & Removable) | null;
  manyToMany: List<
    UpdateInput<D, TargetOf<D, R>> &
      Removable & { readonly _link?: UpdateInput<D, ModelOf<D, JoinOf<R>>> | undefined }
  >;
  hasOne:
    | (Parent extends "new"
        ? Child<D, R, TargetOf<D, R>, Parent>
        : UpdateInput<D, TargetOf<D, R>> & Removable)
    | null;
  hasMany: List<Child<D, R, TargetOf<D, R>, Parent>>;
}[R["kind"]];

/** A whole new row, or part of one that the entry names. */
type Child<
  D extends Declarations,
  R extends RelationDeclaration,
  M extends ModelDeclaration,
  Parent,
> =
  | (CreateInput<D, M, ForeignKeyOf<M["table"], R>> & Removable)
  | ([PrimaryKeyOf<M["table"]>] extends [never]
      ? Parent extends "new"
        ? never
        : UpdateInput<D, M> & Removable
      : UpdateInput<D, M> & Removable & Having<M, PrimaryKeyOf<M["table"]>>)
  | ([MatchOf<R>] extends [never]
      ? never
      : Parent extends "new"
        ? never
        : UpdateInput<D, M> &
            Removable &
            Having<M, Exclude<MatchOf<R>, `${string}Id` | `${string}_id`>>);
