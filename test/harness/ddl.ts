import { createRequire } from "node:module";

// drizzle-kit's ES module build cannot load itself.
const kit = createRequire(import.meta.url)("drizzle-kit/api");

/** The statements that drizzle-kit would write to create these tables, enums and schemas. */
export function ddl(schema: object, casing?: string): Promise<string[]> {
  const snapshot = kit.generateDrizzleJson(schema, undefined, undefined, casing);
  return kit.generateMigration(kit.generateDrizzleJson({}), snapshot);
}
