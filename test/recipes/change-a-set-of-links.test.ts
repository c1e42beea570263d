import { createClient, defineModels, manyToMany, model } from "drizzle-kin";
import { integer, pgTable, primaryKey, serial } from "drizzle-orm/pg-core";
import { beforeEach, expect, it } from "vitest";
import { useDatabase } from "../harness/database.ts";

const students = pgTable("students", { id: serial().primaryKey() });
const classes = pgTable("classes", { id: serial().primaryKey() });
const seats = pgTable(
  "seats",
  {
    studentId: integer()
      .notNull()
      .references(() => students.id),
    classId: integer()
      .notNull()
      .references(() => classes.id),
  },
  (t) => [primaryKey({ columns: [t.studentId, t.classId] })],
);

const models = defineModels({
  students: model(students, { relations: { classes: manyToMany(classes, { through: seats }) } }),
  classes: model(classes, { relations: { students: manyToMany(students, { through: seats }) } }),
});
const { db, stored, versions } = await useDatabase({ students, classes, seats }, models);
const kin = createClient(db, models);
const byId = (...ids) => ids.map((id) => ({ id }));

beforeEach(async () => {
  await db.insert(classes).values([{}, {}, {}, {}]);
  await kin.students.create({ classes: byId(1, 2, 3) });
});

it("goes from ticks 1, 2, 3 to 2, 3, 4 without rewriting 2 and 3", async () => {
  const [, ...kept] = await versions(seats);
  await kin.students.update(1, { classes: { set: byId(2, 3, 4) } });
  expect(await stored(seats, "classId")).toEqual([2, 3, 4]);
  expect((await versions(seats)).slice(0, 2)).toEqual(kept);
});

it("drops one link, and the class survives", async () => {
  const before = await versions();
  await kin.students.update(1, { classes: [{ id: 2, _remove: true }] });
  expect(await stored(seats, "classId")).toEqual([1, 3]);
  expect(await versions()).toEqual(before.filter((version) => !version.endsWith(" (1,2)")));
});

it("adds one link from either side", async () => {
  await kin.students.create({});
  await kin.students.update(1, { classes: byId(4) });
  await kin.classes.update(4, { students: byId(2) });
  expect(await stored(seats, "studentId", "classId")).toEqual([
    [1, 1],
    [1, 2],
    [1, 3],
    [1, 4],
    [2, 4],
  ]);
});
