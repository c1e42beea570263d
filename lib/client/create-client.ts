import { Access, type SYSTEM } from "../access/access.ts";
import { type Database, dialectOf, runPlan, runQuery } from "../db/database.ts";
import { type Declarations, graphOf, type Models } from "../model/define.ts";
import type { Model } from "../model/graph.ts";
import { readOptions } from "../model/plain-object.ts";
import type { Call, Limits } from "../read/call.ts";
import { planGet, planList } from "../read/queries.ts";
import { planCreate, planDelete, planUpdate } from "../write/plan/plan.ts";
import type { Client } from "./types/client.ts";
import type { ContextOf } from "./types/shape.ts";

export interface ClientOptions {
  /** By default, 10 levels and 50,000 rows. */
  readonly limits?: Partial<Limits>;
}

/** A model's client as the planner sees it: whatever the types say, anything may arrive. */
export interface UntypedModelClient {
  get(key: unknown, options?: unknown): Promise<unknown>;
  list(options?: unknown): Promise<unknown>;
  create(input: unknown, options?: unknown): Promise<unknown>;
  update(key: unknown, input: unknown, options?: unknown): Promise<unknown>;
  delete(key: unknown, options?: unknown): Promise<unknown>;
}

const DEFAULT_LIMITS: Limits = { depth: 10, rows: 50_000 };

/**
 * A client that acts for one context. It holds no connection, so make one per request.
 *
 * @example
 * const kin = createClient(db, models, { orgId, userId });
 * const order = await kin.orders.create({ items: [{ sku: "A1" }] }, { include: { items: true } });
 */
export function createClient<D extends Declarations>(
  db: Database,
  models: Models<D>,
  ...rest: unknown extends ContextOf<D>
    ? [context?: unknown, options?: ClientOptions]
    : [context: ContextOf<D> | typeof SYSTEM, options?: ClientOptions]
): Client<D> {
  const [context, options] = rest;
  const graph = graphOf(models, dialectOf(db));
  if (graph.needsContext && (context === undefined || context === null)) {
    throw new TypeError(
      "These models need a context. Pass one, or SYSTEM to skip scopes and stamps.",
    );
  }
  const limits = readLimits(options);
  const call = (): Call => ({ access: new Access(graph, context), limits });
  const clients = Array.from(graph.models, ([name, model]) => [name, modelClient(db, model, call)]);
  return Object.fromEntries(clients) as Client<D>;
}

function modelClient(db: Database, model: Model, call: () => Call): UntypedModelClient {
  return {
    get: async (key, options) => runQuery(db, planGet(call(), model, key, options)),
    list: async (options) => runQuery(db, planList(call(), model, options)),
    create: async (input, options) => runPlan(db, planCreate(call(), model, input, options)),
    update: async (key, input, options) =>
      runPlan(db, planUpdate(call(), model, key, input, options)),
    delete: async (key, options) => runPlan(db, planDelete(call(), model, key, options)),
  };
}

function readLimits(options: unknown): Limits {
  const refuse = (message: string): Error => new TypeError(`createClient: ${message}`);
  const given = readOptions(
    readOptions(options, ["limits"], refuse).limits,
    ["depth", "rows"],
    refuse,
  );
  const limit = (name: keyof Limits): number => {
    const value = given[name] ?? DEFAULT_LIMITS[name];
    if (typeof value === "number" && value >= 1) return value;
    throw refuse(`limits.${name} must be a positive number.`);
  };
  return { depth: limit("depth"), rows: limit("rows") };
}
