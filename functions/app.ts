import { authenticate, problem } from "drizzle-kin/hono";
import { Hono } from "hono";
import { HTTPException } from "hono/http-exception";
import type { Database } from "../drizzle/database.ts";
import { models } from "../drizzle/models.ts";
import { findCaller } from "./api-keys.ts";
import { buildings } from "./http/buildings.ts";

export function createApp(db: Database): Hono {
  const app = new Hono({ strict: false });
  app.onError(problem);
  app.notFound((c) => problem(new HTTPException(404, { message: "No such route." }), c));

  // It asks nothing of the database, so that a monitor does not keep Neon awake.
  app.get("/health", (c) => c.json({ status: "ok" }));

  app.use("/v1/*", authenticate({ db, models, context: (request) => findCaller(db, request) }));
  app.route("/v1/buildings", buildings);
  return app;
}
