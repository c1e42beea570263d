import type { Declarations } from "../../model/define.ts";
import type { Exactly } from "../../model/exactly.ts";
import type { ModelDeclaration } from "../../model/model.ts";
import type { skip } from "../../sql/filter.ts";
import type { Filter, Include, Key, OrderBy, Result } from "./read.ts";
import type { CreateInput, UpdateInput } from "./write.ts";

export type Client<D extends Declarations> = { readonly [K in keyof D]: ModelClient<D, D[K]> };

interface ReadOptions<D extends Declarations, M extends ModelDeclaration, I> {
  readonly include?: I & NoInfer<Exactly<I, Include<D, M>>>;
}

interface ListOptions<D extends Declarations, M extends ModelDeclaration, I>
  extends ReadOptions<D, M, I> {
  readonly where?: Filter<D, M> | typeof skip;
  readonly orderBy?: OrderBy<M> | undefined;
  readonly limit?: number | undefined;
  /** The `next` of the page before. */
  readonly after?: string | null | undefined;
}

interface WriteOptions<D extends Declarations, M extends ModelDeclaration, I>
  extends ReadOptions<D, M, I> {
  /** Do everything, give the answer, and store nothing. */
  readonly dryRun?: boolean | undefined;
}

interface ChangeOptions<D extends Declarations, M extends ModelDeclaration, I>
  extends WriteOptions<D, M, I> {
  /** A condition that the stored row must meet, or the write is a `conflict`. */
  readonly where?: Filter<D, M> | typeof skip;
}

export interface ModelClient<D extends Declarations, M extends ModelDeclaration> {
  /**
   * Reads one row, or throws `not_found`.
   *
   * @example
   * await kin.orders.get(7, { include: { items: true } });
   */
  get<const I extends Include<D, M> = Record<never, never>>(
    key: Key<M>,
    options?: ReadOptions<D, M, I>,
  ): Promise<Result<D, M, I>>;

  /**
   * Reads a page of rows. `next` is null on the last one.
   *
   * @example
   * const { rows, next } = await kin.orders.list({ where: { total: { gt: 100 } }, limit: 20 });
   */
  list<const I extends Include<D, M> = Record<never, never>>(
    options?: ListOptions<D, M, I>,
  ): Promise<{ rows: Result<D, M, I>[]; next: string | null }>;

  /**
   * Saves a new row with all that is nested in it, or nothing.
   *
   * @example
   * await kin.orders.create({ items: [{ sku: "A1" }], tags: [{ name: "gift" }] });
   */
  create<const I extends Include<D, M> = Record<never, never>>(
    input: CreateInput<D, M>,
    options?: WriteOptions<D, M, I>,
  ): Promise<Result<D, M, I>>;

  /**
   * Changes a row and all that is nested in it, or nothing. What the input omits stays as it is.
   *
   * @example
   * await kin.orders.update(7, { items: [{ id: 1, _remove: true }], tags: { set: [] } });
   */
  update<const I extends Include<D, M> = Record<never, never>>(
    key: Key<M>,
    input: UpdateInput<D, M>,
    options?: ChangeOptions<D, M, I>,
  ): Promise<Result<D, M, I>>;

  /**
   * Deletes a row and returns it as it was. Foreign keys decide what happens to related rows.
   *
   * @example
   * await kin.orders.delete(7);
   */
  delete<const I extends Include<D, M> = Record<never, never>>(
    key: Key<M>,
    options?: ChangeOptions<D, M, I>,
  ): Promise<Result<D, M, I>>;
}
