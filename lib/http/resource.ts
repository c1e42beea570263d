import { type Context, Hono } from "hono";
import { HTTPException } from "hono/http-exception";
import type { UntypedModelClient } from "../client/create-client.ts";
import type { Client } from "../client/types/client.ts";
import type { ShapeOf } from "../client/types/lookup.ts";
import { KinError } from "../errors.ts";
import { declarationError } from "../model/declaration-error.ts";
import type { Column } from "../model/graph.ts";
import { type Declarations, graphOf, type Models } from "../model/models.ts";
import { readOptions } from "../model/plain-object.ts";
import { encode } from "../sql/encode.ts";
import { limitBody, readBody } from "./body.ts";
import { problem } from "./problem.ts";
import {
  buildView,
  checkKeysTravel,
  type FieldList,
  pathInView,
  shapeOf,
  show,
  take,
} from "./view.ts";

const OPERATIONS = ["get", "create", "update"] as const;

/**
 * A Hono app that serves one model. Mount it behind `authenticate`, and add routes of your own.
 *
 * @example
 * app.route("/v1/orders", resource(models, "orders", {
 *   operations: ["get", "create"],
 *   readable: { id: true, note: true, items: { id: true, sku: true } },
 *   writable: { note: true, items: { id: true, sku: true } },
 * }));
 */
export function resource<D extends Declarations, Name extends keyof D & string>(
  models: Models<D>,
  name: Name,
  options: {
    readonly operations: readonly (typeof OPERATIONS)[number][];
    readonly readable: FieldList<D, ShapeOf<D[Name]>>;
    readonly writable?: FieldList<D, ShapeOf<D[Name]>>;
  },
): Hono<{ Variables: { kin: Client<D> } }> {
  const refuse = (message: string): Error => declarationError(name, `resource: ${message}`);
  readOptions(options, ["operations", "readable", "writable"], refuse);
  const model = graphOf(models).models.get(name);
  if (!model) throw refuse("There is no such model.");
  const [key, second] = model.key;
  if (!key || second) throw refuse("Its table needs a primary key of one column.");
  if (!options.operations?.every((operation) => OPERATIONS.includes(operation))) {
    throw refuse(`operations must list some of ${OPERATIONS.join(", ")}.`);
  }

  const readable = buildView(model, options.readable);
  const writable = buildView(model, options.writable ?? {});
  checkKeysTravel(writable, readable);
  const shape = shapeOf(readable);

  function client(c: Context): Record<Name, UntypedModelClient> & { $sql(build: Call): unknown } {
    if (!c.var.kin) throw refuse("Mount it behind authenticate().");
    return c.var.kin;
  }

  type Call = (kin: Record<Name, UntypedModelClient>) => Promise<unknown>;

  async function write(c: Context, callWith: (input: unknown) => Call): Promise<unknown> {
    const { input, issues: unlisted } = take(writable, readable, await readBody(c));
    try {
      if (!unlisted.length) return await callWith(input)(client(c));
      // Planning the write without running it brings out its other issues.
      client(c).$sql(callWith(input));
    } catch (error) {
      if (!(error instanceof KinError)) throw error;
      const issues = error.issues.map((issue) => ({
        ...issue,
        path: pathInView(writable, issue.path),
      }));
      throw new KinError(error.code, [...unlisted, ...issues]);
    }
    throw new KinError("invalid", unlisted);
  }

  function answer(c: Context, row: unknown, status: 200 | 201): Response {
    const json = JSON.stringify(show(readable, row), (_, value) =>
      typeof value === "bigint" ? String(value) : value,
    );
    return c.body(json, status, { "Content-Type": "application/json" });
  }

  const app = new Hono<{ Variables: { kin: Client<D> } }>().onError(problem);
  if (options.operations.includes("get")) {
    app.get("/:id", async (c) => answer(c, await client(c)[name].get(readId(c, key), shape), 200));
  }
  if (options.operations.includes("create")) {
    app.post("/", limitBody, async (c) => {
      const row = await write(c, (input) => (kin) => kin[name].create(input, shape));
      const id = encodeURIComponent(String((row as Record<string, unknown>)[key.key]));
      if (readable.fields.has(key.key))
        c.header("Location", `${c.req.path.replace(/\/$/, "")}/${id}`);
      return answer(c, row, 201);
    });
  }
  if (options.operations.includes("update")) {
    app.patch("/:id", limitBody, async (c) => {
      const id = readId(c, key);
      return answer(c, await write(c, (input) => (kin) => kin[name].update(id, input, shape)), 200);
    });
  }
  return app;
}

function readId(c: Context, key: Column): unknown {
  const text = c.req.param("id") ?? "";
  const id = key.kind === "integer" && /^-?\d+$/.test(text) ? Number(text) : text;
  const [issue] = encode(key, id, "compared").issues ?? [];
  if (issue)
    throw new HTTPException(404, { message: `The id in the path is wrong. ${issue.message}` });
  return id;
}
