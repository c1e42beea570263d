import { createClient, defineModels, manyToMany, model, sum } from "drizzle-kin";
import { integer, pgTable, text } from "drizzle-orm/pg-core";
import { expect, it } from "vitest";
import { id, keyTo } from "../harness/columns.ts";
import { useDatabase } from "../harness/database.ts";

const events = pgTable("events", { id: id() });
const audiences = pgTable("audiences", {
  id: id(),
  name: text().notNull().unique(),
  size: integer().notNull(),
});
const invitations = pgTable("invitations", {
  eventId: keyTo(events),
  audienceId: keyTo(audiences),
});

const models = defineModels({
  events: model(events, {
    relations: {
      audiences: manyToMany(audiences, { through: invitations, findOrCreateBy: ["name"], max: 2 }),
    },
    computed: { reach: sum("audiences", "size") },
  }),
  audiences: model(audiences),
});
const { db, versions, refusal } = await useDatabase({ events, audiences, invitations }, models);
const kin = createClient(db, models);

it("shows an event with other audiences, totals and errors included, and stores nothing", async () => {
  await kin.events.create({ audiences: [{ name: "staff", size: 5 }] });
  const before = await versions();
  const preview = (...sizes) => {
    const set = sizes.map((size) => ({ name: `${size} people`, size }));
    return kin.events.update(
      1,
      { audiences: { set } },
      { dryRun: true, include: { reach: true, audiences: true } },
    );
  };
  expect(await preview(10, 20)).toMatchObject({
    reach: 30,
    audiences: [{ size: 10 }, { size: 20 }],
  });
  expect(await refusal(() => preview(10, 20, 30))).toEqual(["invalid", "audiences"]);
  expect(await versions()).toEqual(before);
});
