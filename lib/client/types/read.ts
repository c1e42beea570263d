import type { SQL } from "drizzle-orm";
import type { Declarations } from "../../model/define.ts";
import type { ColumnFilter, Combinator, RelationFilter } from "../../model/filter-types.ts";
import type { ModelDeclaration } from "../../model/model.ts";
import type { RelationDeclaration } from "../../model/relations.ts";
import type { skip } from "../../sql/filter.ts";
import type { Flat, JoinOf, PrimaryKeyOf, RelationsOf, RowOf, TargetOf } from "./shape.ts";

type Skip = typeof skip;
type ToMany = "hasMany" | "manyToMany";

/** The primary key's value, or an object that holds a unique key. */
export type Key<M extends ModelDeclaration> =
  RowOf<M>[PrimaryKeyOf<M["table"]> & keyof RowOf<M>] | Readonly<Partial<RowOf<M>>>;

export type Filter<D extends Declarations, M extends ModelDeclaration> =
  | SQL
  | {
      readonly [K in keyof RowOf<M> | keyof RelationsOf<M> | Combinator]?: K extends keyof RowOf<M>
        ? ColumnFilter<RowOf<M>[K], Skip>
        : K extends keyof RelationsOf<M>
          ? RelationFilter<
              RelationsOf<M>[K]["kind"],
              Filter<D, TargetOf<D, RelationsOf<M>[K]>>,
              Skip
            >
          : Skip | (K extends "not" ? Filter<D, M> : readonly (Filter<D, M> | Skip)[]);
    };

export type OrderBy<M extends ModelDeclaration> = {
  readonly [K in keyof RowOf<M>]?: "asc" | "desc";
};

export type Include<D extends Declarations, M extends ModelDeclaration> = {
  readonly [K in keyof RelationsOf<M>]?:
    | boolean
    | (RelationsOf<M>[K]["kind"] extends ToMany
        ? IncludeMany<D, TargetOf<D, RelationsOf<M>[K]>>
        : IncludeOne<D, TargetOf<D, RelationsOf<M>[K]>>);
};

interface IncludeOne<D extends Declarations, M extends ModelDeclaration> {
  readonly where?: Filter<D, M> | Skip;
  readonly include?: Include<D, M>;
}

interface IncludeMany<D extends Declarations, M extends ModelDeclaration> extends IncludeOne<D, M> {
  readonly orderBy?: OrderBy<M>;
  readonly limit?: number;
}

/** A row with what the include `I` names. A relation that is included only maybe is optional. */
export type Result<D extends Declarations, M extends ModelDeclaration, I, Extra = unknown> = Flat<
  RowOf<M> & {
    -readonly [K in keyof I & keyof RelationsOf<M> as I[K] extends true | object
      ? K
      : never]: Included<D, RelationsOf<M>[K], I[K]>;
  } & {
    -readonly [K in keyof I & keyof RelationsOf<M> as I[K] extends true | object
      ? never
      : I[K] extends false | undefined
        ? never
        : K]?: Included<D, RelationsOf<M>[K], Exclude<I[K], false | undefined>>;
  } & Extra
>;

/** A to-one relation may be null whatever its key says, since its row may be out of scope. */
type Included<
  D extends Declarations,
  R extends RelationDeclaration,
  O,
> = R["kind"] extends "manyToMany"
  ? Result<D, TargetOf<D, R>, Nested<O>, { _link: JoinOf<R>["$inferSelect"] }>[]
  : R["kind"] extends "hasMany"
    ? Result<D, TargetOf<D, R>, Nested<O>>[]
    : Result<D, TargetOf<D, R>, Nested<O>> | null;

type Nested<O> = O extends { readonly include: infer I } ? I : unknown;
