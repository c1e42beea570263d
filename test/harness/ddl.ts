import { createRequire } from "node:module";

export const isDrizzle1 = process.env.KIN_TEST_DRIZZLE === "1.0";

const kit = isDrizzle1
  ? await import(
      new URL("../compat/node_modules/drizzle-kit/api-postgres.js", import.meta.url).href
    )
  : // Its ES module build cannot load itself.
    createRequire(import.meta.url)("drizzle-kit/api");

/**
 * The statements that drizzle-kit would write to reach this schema from a snapshot, or from
 * nothing.
 */
export async function ddl(schema: object, casing?: string, from?: object): Promise<string[]> {
  const snapshot = await kit.generateDrizzleJson(
    schema,
    undefined,
    undefined,
    isDrizzle1 ? undefined : casing,
  );
  return kit.generateMigration(from ?? (await kit.generateDrizzleJson({})), snapshot);
}
