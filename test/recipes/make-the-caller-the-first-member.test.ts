import { belongsTo, createClient, defineModels, hasMany, inherit, model } from "drizzle-kin";
import { integer, pgTable, text } from "drizzle-orm/pg-core";
import { expect, it } from "vitest";
import { id, keyTo } from "../harness/columns.ts";
import { useDatabase } from "../harness/database.ts";

const organizations = pgTable("organizations", { id: id(), name: text().notNull() });
const members = pgTable("members", {
  id: id(),
  organizationId: keyTo(organizations),
  userId: integer().notNull(),
  role: text().notNull(),
});

const models = defineModels({
  organizations: model(organizations, {
    relations: { members: hasMany(members) },
    scope: ({ userId }) => ({ members: { some: { userId } } }),
    writeScope: ({ userId }) => ({ members: { some: { userId, role: "owner" } } }),
    defaults: ({ userId }) => ({ members: [{ userId, role: "owner" }] }),
  }),
  members: model(members, {
    relations: { organization: belongsTo(organizations) },
    scope: inherit("organization"),
  }),
});
const { db, stored, refusal } = await useDatabase({ organizations, members }, models);
const kin = createClient(db, models, { userId: 7 });

it("makes the caller the owner, ahead of any members that are given", async () => {
  await kin.organizations.create({ name: "Solo" });
  await kin.organizations.create({ name: "Duo", members: [{ userId: 8, role: "guest" }] });
  await kin.organizations.update(1, { name: "Renamed" });
  expect(await stored(members, "organizationId", "userId", "role")).toEqual([
    [1, 7, "owner"],
    [2, 7, "owner"],
    [2, 8, "guest"],
  ]);
});

it("refuses a set that leaves the caller out", async () => {
  const input = { name: "Theirs", members: { set: [{ userId: 8, role: "owner" }] } };
  expect(await refusal(() => kin.organizations.create(input))).toEqual(["forbidden", ""]);
});
