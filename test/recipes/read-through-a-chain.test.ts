import {
  belongsTo,
  createClient,
  defineModels,
  hasMany,
  manyToMany,
  model,
  through,
} from "drizzle-kin";
import { boolean, pgTable, text } from "drizzle-orm/pg-core";
import { expect, it } from "vitest";
import { id, keyTo } from "../harness/columns.ts";
import { useDatabase } from "../harness/database.ts";

const users = pgTable("users", { id: id(), banned: boolean().notNull().default(false) });
const colours = pgTable("colours", { id: id(), name: text().notNull().unique() });
const companies = pgTable("companies", { id: id(), colourId: keyTo(colours) });
const favourites = pgTable("favourites", { userId: keyTo(users), companyId: keyTo(companies) });
const posts = pgTable("posts", { id: id(), authorId: keyTo(users) });
const comments = pgTable("comments", { id: id(), postId: keyTo(posts) });
const votes = pgTable("votes", { commentId: keyTo(comments), userId: keyTo(users) });

const models = defineModels({
  users: model(users, {
    relations: {
      companies: manyToMany(companies, { through: favourites, create: true }),
      colours: through(["companies", "colour"], { orderBy: { name: "asc" } }),
      posts: hasMany(posts),
      voters: through(["posts", "comments", "voters"]),
      voted: manyToMany(comments, { through: votes }),
      votedUnder: through(["voted", "author"]),
    },
  }),
  colours: model(colours),
  companies: model(companies, {
    relations: { colour: belongsTo(colours, { findOrCreateBy: ["name"] }) },
  }),
  posts: model(posts, { relations: { author: belongsTo(users), comments: hasMany(comments) } }),
  comments: model(comments, {
    relations: {
      post: belongsTo(posts),
      author: through(["post", "author"]),
      voters: manyToMany(users, { through: votes }),
    },
  }),
});
const { db, sent } = await useDatabase(
  { users, colours, companies, favourites, posts, comments, votes },
  models,
);
const kin = createClient(db, models);

it("gives the colours of a user's favourite companies, each once, and filters them", async () => {
  await kin.users.create({
    companies: ["red", "blue", "red"].map((name) => ({ colour: { name } })),
  });
  const read = async (colours) =>
    (await kin.users.get(1, { include: { colours } })).colours.map(({ name }) => name);
  expect([await read(true), await read({ where: { name: { ne: "red" } } })]).toEqual([
    ["blue", "red"],
    ["blue"],
  ]);
  expect(await sent(() => read(true))).toHaveLength(1);
});

it("finds everyone who voted on comments on posts by banned users, from either end", async () => {
  await kin.users.createMany([{}, {}, {}]);
  const post = (...ids) => ({ comments: ids.map((id) => ({ voters: [{ id }] })) });
  await kin.users.createMany([
    { banned: true, posts: [post(1, 2, 1), post(2)] },
    { posts: [post(3)] },
  ]);
  const { rows } = await kin.users.list({ where: { votedUnder: { some: { banned: true } } } });
  expect(rows.map(({ id }) => id)).toEqual([1, 2]);
  expect((await kin.users.get(4, { include: { voters: true } })).voters).toEqual(rows);
  expect((await kin.comments.get(1, { include: { author: true } })).author).toEqual({
    id: 4,
    banned: true,
  });
});
