import { belongsTo, createClient, defineModels, hasMany, inherit, model } from "drizzle-kin";
import { integer, pgTable, text } from "drizzle-orm/pg-core";
import { expect, it } from "vitest";
import { id, keyTo } from "../harness/columns.ts";
import { useDatabase } from "../harness/database.ts";

const notes = pgTable("notes", { id: id(), ownerId: integer().notNull(), text: text() });
const shares = pgTable("shares", { id: id(), noteId: keyTo(notes), userId: integer().notNull() });

const owner = ({ userId }) => ({ ownerId: userId });
const models = defineModels({
  notes: model(notes, {
    relations: { shares: hasMany(shares) },
    scope: (ctx) => ({ or: [owner(ctx), { shares: { some: { userId: ctx.userId } } }] }),
    writeScope: owner,
    stamp: owner,
  }),
  shares: model(shares, { relations: { note: belongsTo(notes) }, scope: inherit("note") }),
});
const { db, refusal } = await useDatabase({ notes, shares }, models);
const [ann, bob] = [1, 2].map((userId) => createClient(db, models, { userId }));

it("shows the caller's own notes and shared ones, and lets them change only their own", async () => {
  await ann.notes.createMany([{ text: "private" }, { text: "shared", shares: [{ userId: 2 }] }]);
  await bob.notes.create({ text: "own" });
  expect((await bob.notes.list()).rows.map(({ text }) => text)).toEqual(["shared", "own"]);
  expect(await refusal(() => bob.notes.update(2, { text: "x" }))).toEqual(["forbidden", ""]);
  expect(await refusal(() => bob.notes.update(2, { shares: [{ userId: 3 }] }))).toEqual([
    "forbidden",
    "shares.0",
  ]);
  expect(await refusal(() => bob.notes.deleteMany({}))).toEqual(["forbidden", ""]);
});
