import { count, createClient, defineModels, hasMany, model, sum, through } from "drizzle-kin";
import { integer, pgTable } from "drizzle-orm/pg-core";
import { expect, it } from "vitest";
import { id, keyTo } from "../harness/columns.ts";
import { useDatabase } from "../harness/database.ts";

const users = pgTable("users", { id: id() });
const resources = pgTable("resources", { id: id(), userId: keyTo(users) });
const votes = pgTable("votes", {
  id: id(),
  resourceId: keyTo(resources),
  value: integer().notNull(),
});

const models = defineModels({
  users: model(users, {
    relations: { resources: hasMany(resources), votes: through(["resources", "votes"]) },
    computed: { score: sum("votes", "value") },
  }),
  resources: model(resources, { relations: { votes: hasMany(votes) } }),
  votes: model(votes),
});
const { db, sent } = await useDatabase({ users, resources, votes }, models);
const kin = createClient(db, models);

it("sums the votes on all of a user's resources, in the query that reads the users", async () => {
  const resource = (...values) => ({ votes: values.map((value) => ({ value })) });
  await kin.users.createMany([{}, { resources: [resource(1, 1, -1), resource(5)] }]);
  const include = { score: true, against: count("votes", { where: { value: { lt: 0 } } }) };
  const read = () => kin.users.list({ include, orderBy: { score: "desc" } });
  expect((await read()).rows).toEqual([
    { id: 2, score: 6, against: 1 },
    { id: 1, score: 0, against: 0 },
  ]);
  expect(await sent(read)).toHaveLength(1);
});
