import { createRequire } from "node:module";

// drizzle-kit's ES module build cannot load itself.
const kit = createRequire(import.meta.url)("drizzle-kit/api");

/** The statements that drizzle-kit would write to reach this schema from a snapshot, or from nothing. */
export function ddl(schema: object, casing?: string, from?: object): Promise<string[]> {
  const snapshot = kit.generateDrizzleJson(schema, undefined, undefined, casing);
  return kit.generateMigration(from ?? kit.generateDrizzleJson({}), snapshot);
}
