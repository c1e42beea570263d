import type { MiddlewareHandler } from "hono";
import { HTTPException } from "hono/http-exception";
import { createClient } from "../client/create-client.ts";
import type { Client } from "../client/types/client.ts";
import type { ContextOf } from "../client/types/lookup.ts";
import type { Database } from "../db/database.ts";
import type { Declarations, Models } from "../model/models.ts";
import { problem } from "./problem.ts";

type Maybe<T> = T | null | undefined;

/**
 * Middleware that answers 401, or sets `c.var.kin` to a client that acts for the caller.
 *
 * @example
 * app.use("/v1/*", authenticate({ db, models, context: (request) => findCaller(request) }));
 */
export function authenticate<D extends Declarations>(options: {
  readonly db: Database;
  readonly models: Models<D>;
  /** The caller's context, or nothing if the request does not prove who they are. */
  readonly context: (request: Request) => Maybe<ContextOf<D>> | Promise<Maybe<ContextOf<D>>>;
}): MiddlewareHandler<{ Variables: { kin: Client<D> } }> {
  return async (c, next) => {
    const context = await options.context(c.req.raw);
    if (!context) {
      c.header("WWW-Authenticate", "Bearer");
      const message = "The request has no valid credentials.";
      return problem(new HTTPException(401, { message }), c);
    }
    c.set(
      "kin",
      createClient<Declarations>(
        options.db,
        options.models,
        context as never,
      ) as unknown as Client<D>,
    );
    return next();
  };
}
