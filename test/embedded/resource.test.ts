import { createClient, defineModels, manyToMany, model } from "drizzle-kin";
import { authenticate, resource } from "drizzle-kin/hono";
import { bigint, integer, pgTable, primaryKey, serial, text } from "drizzle-orm/pg-core";
import { Hono } from "hono";
import { expect, it } from "vitest";
import { useDatabase } from "../harness/database.ts";

const posts = pgTable("posts", {
  slug: text().primaryKey(),
  views: bigint({ mode: "bigint" }),
  secret: text(),
});
const tags = pgTable("tags", { id: serial().primaryKey(), name: text().notNull().unique() });
const links = pgTable(
  "links",
  {
    slug: text()
      .notNull()
      .references(() => posts.slug),
    tagId: integer()
      .notNull()
      .references(() => tags.id),
    note: text(),
    secret: text(),
  },
  (t) => [primaryKey({ columns: [t.slug, t.tagId] })],
);
const models = defineModels({
  posts: model(posts, {
    relations: { tags: manyToMany(tags, { through: links, findOrCreateBy: ["name"] }) },
  }),
  tags: model(tags),
});
const { db } = await useDatabase({ posts, tags, links }, models);

const fields = { slug: true, views: true, tags: { name: true, _link: { note: true } } };
const routes = resource(models, "posts", {
  operations: ["get", "create"],
  readable: fields,
  writable: fields,
});
routes.get("/count/all", async (c) => c.json((await c.var.kin.posts.list()).rows.length));
const app = new Hono()
  .use(authenticate({ db, models, context: () => ({}) }))
  .route("/posts", routes);
const send = (method, path, body) =>
  app.request(path, {
    method,
    body: JSON.stringify(body),
    headers: { "content-type": "application/json" },
  });

it("shows and takes only the listed fields, in _link too, and spells a bigint as a string", async () => {
  const post = {
    slug: "a/b é",
    views: "9007199254740993",
    tags: [{ name: "x", _link: { note: "n" } }],
  };
  const created = await send("POST", "/posts", post);
  expect(await (await send("GET", created.headers.get("location"))).json()).toEqual(post);
  const hidden = await send("POST", "/posts", {
    slug: "b",
    secret: "s",
    tags: [{ name: "x", _link: { secret: "s" } }],
  });
  expect((await hidden.json()).issues.map(({ pointer }) => pointer)).toEqual([
    "/secret",
    "/tags/0/_link/secret",
  ]);
});

it("serves only the listed operations, and the user's own routes", async () => {
  await createClient(db, models).posts.create({ slug: "a" });
  expect((await send("PATCH", "/posts/a", {})).status).toBe(404);
  expect(await (await send("GET", "/posts/count/all")).json()).toBe(1);
});

it.each([
  [{ readable: { title: true } }, 'lists "title"'],
  [{ readable: { tags: true } }, "must list its fields"],
  [{ operations: ["drop"] }, "operations must list"],
  [
    { readable: { tags: { id: true } }, writable: { tags: { name: true } } },
    "shows tags.id but does not take it",
  ],
])("refuses the declaration %j", (options, message) => {
  expect(() =>
    resource(models, "posts", { operations: ["get"], readable: {}, ...options }),
  ).toThrow(message);
});
