import { createClient, defineModels, hasMany, model } from "drizzle-kin";
import { integer, pgTable, serial } from "drizzle-orm/pg-core";
import { expect, it } from "vitest";
import { useDatabase } from "./database.ts";

/**
 * Tests that each value comes back as it went in, at the top and nested, and as Drizzle reads it.
 * A case is `[column, values]`. With `{ drizzle: false }`, Drizzle itself misreads those values.
 */
export async function itRoundTrips(cases, { schema = {}, ...options } = {}) {
  const parents = pgTable("parents", { id: serial().primaryKey() });
  const columns = Object.fromEntries(Object.entries(cases).map(([key, [column]]) => [key, column]));
  const rows = pgTable("rows", {
    id: serial().primaryKey(),
    parentId: integer().references(() => parents.id),
    ...columns,
  });
  const models = defineModels({
    parents: model(parents, { relations: { rows: hasMany(rows) } }),
    rows: model(rows),
  });
  const { db, versions } = await useDatabase({ ...schema, parents, rows }, models, options);
  const kin = createClient(db, models);
  const include = { rows: true };

  it.each(Object.keys(cases))("%s round-trips", async (key) => {
    const [, values, { drizzle = true } = {}] = cases[key];
    const column = (list) => list.map((row) => row[key]);
    const created = await kin.parents.create(
      { rows: values.map((value) => ({ [key]: value })) },
      { include },
    );
    expect(column(created.rows)).toEqual(values);
    expect((await kin.rows.list()).rows).toEqual(created.rows);
    expect(await kin.parents.get(1, { include })).toEqual(created);
    if (drizzle)
      expect(
        column(
          await db
            .select({ [key]: rows[key] })
            .from(rows)
            .orderBy(rows.id),
        ),
      ).toEqual(values);

    const before = await versions();
    await kin.parents.update(1, created);
    expect(await versions()).toEqual(before);

    const shifted = [...values.slice(1), null];
    const entries = shifted.map((value, index) => ({ id: index + 1, [key]: value }));
    expect(column((await kin.parents.update(1, { rows: entries }, { include })).rows)).toEqual(
      shifted,
    );
    if (shifted[0] !== null) {
      const page = await kin.rows.list({ where: { [key]: { eq: shifted[0] } } });
      expect(page.rows.map(({ id }) => id)).toContain(1);
    }
  });
}
