import { createClient, defineModels, hasMany, model } from "drizzle-kin";
import { integer, pgTable, serial } from "drizzle-orm/pg-core";
import { expect, it } from "vitest";
import { useDatabase } from "../harness/database.ts";

const parent = (name) => pgTable(name, { id: serial().primaryKey() });
const [accounts, users, buildings, groups] = ["accounts", "users", "buildings", "groups"].map(
  parent,
);
const keyTo = (table) =>
  integer()
    .notNull()
    .references(() => table.id);
const posts = pgTable("posts", {
  id: serial().primaryKey(),
  accountId: keyTo(accounts),
  userId: keyTo(users),
  groupId: keyTo(groups),
});
const repairs = pgTable("repairs", {
  id: serial().primaryKey(),
  buildingId: keyTo(buildings),
  groupId: keyTo(groups),
});

const inGroup = ({ groupId }) => ({ groupId });
const models = defineModels({
  buildings: model(buildings, { relations: { repairs: hasMany(repairs) } }),
  posts: model(posts, {
    stamp: (ctx) => ({ ...inGroup(ctx), accountId: ctx.accountId, userId: ctx.userId }),
  }),
  repairs: model(repairs, { stamp: (ctx) => ({ ...inGroup(ctx), buildingId: ctx.buildingId }) }),
});
const { db, stored } = await useDatabase(
  { accounts, users, buildings, groups, posts, repairs },
  models,
);

it("fills every key from the context, unless the row is nested under a parent", async () => {
  for (const table of [accounts, users, buildings, groups])
    await db.insert(table).values([{}, {}, {}, {}]);
  const kin = createClient(db, models, { accountId: 1, userId: 2, buildingId: 3, groupId: 4 });
  await kin.posts.create({ accountId: 4 });
  await kin.repairs.create({});
  await kin.buildings.update(1, { repairs: [{}] });
  expect(await stored(posts)).toEqual([{ id: 1, accountId: 1, userId: 2, groupId: 4 }]);
  expect(await stored(repairs, "buildingId", "groupId")).toEqual([
    [3, 4],
    [1, 4],
  ]);
});
