import type { SQL } from "drizzle-orm";

type Leaf = SQL | Date | Uint8Array | ((...args: never) => unknown);
type KeysOf<Allowed> = Allowed extends Leaf
  ? never
  : Allowed extends object
    ? keyof Allowed
    : never;
type At<Allowed, Key> = Allowed extends object ? Allowed[Key & keyof Allowed] : never;

/** TypeScript lets an inferred value have extra keys. Intersected with this, it may not, at any depth. */
export type Exactly<Given, Allowed> = unknown extends Allowed
  ? unknown
  : Given extends Leaf
    ? unknown
    : Given extends readonly (infer Item)[]
      ? readonly Exactly<Item, At<Allowed, number>>[]
      : Given extends object
        ? {
            readonly [K in keyof Given]: K extends KeysOf<Allowed>
              ? Exactly<Given[K], At<Allowed, K>>
              : Given[K] extends undefined
                ? undefined
                : never;
          }
        : unknown;
