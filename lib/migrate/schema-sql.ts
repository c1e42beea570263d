import { RUN_FUNCTION, RUN_FUNCTION_SQL } from "../db/run-function.ts";
import { graphOf, type Models } from "../model/models.ts";

/**
 * The statements that install what these models need in the database. Running them again is safe.
 *
 * @example
 * for (const statement of schemaSql(models)) await db.execute(statement);
 */
export function schemaSql(models: Models): string[] {
  graphOf(models);
  return [
    "create schema if not exists kin",
    RUN_FUNCTION_SQL,
    `revoke all on function ${RUN_FUNCTION}(jsonb) from public`,
  ];
}
