import { postgresServer } from "./postgres-server.ts";

const NO_POSTGRES = `
${"!".repeat(80)}
NO POSTGRES: the tests of races and of every driver but PGlite are SKIPPED.
Set TEST_DATABASE_URL, or install Postgres so that initdb or pg_config is on PATH.
${"!".repeat(80)}
`;

export default async function setup(project) {
  // Every project inherits this file, and one server is enough.
  if (!project.isRootProject()) return;
  const server = await postgresServer();
  project.provide("postgresUrl", server?.url);
  if (server) return server.stop;
  if (process.env.REQUIRE_POSTGRES) throw new Error(NO_POSTGRES);
  console.warn(NO_POSTGRES);
  return () => console.warn(NO_POSTGRES);
}
