export { schemaSql } from "./schema-sql.ts";
