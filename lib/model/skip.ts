/**
 * Drops a condition on purpose. `undefined` is an error, so that a missing value never means "any".
 *
 * @example
 * kin.dogs.list({ where: { size: wanted.size ?? skip } })
 */
export const skip: unique symbol = Symbol.for("drizzle-kin.skip");
