// A large write makes several small objects for each row, and their cost is the garbage collector's.

/** A row's lists start as this, and grow by `plus`. Most stay empty. */
export const NONE: readonly never[] = [];

/** A push or a spread would leave room for sixteen more items. */
export function plus<T>(list: readonly T[], item: T): readonly T[] {
  const all = new Array<T>(list.length + 1);
  for (let at = 0; at < list.length; at++) all[at] = list[at] as T;
  all[list.length] = item;
  return all;
}

/**
 * A copy that starts in the young generation. After a large write, V8 makes a literal's objects in
 * the old one, where a dead row keeps its whole changeset alive until the next full collection.
 */
export function young<T extends object>(literal: T): T {
  return { ...literal };
}

/** The same for `[]`. */
export function youngList<T>(): T[] {
  return NONE.slice();
}
