import {
  belongsTo,
  createClient,
  defineModels,
  hasMany,
  manyToMany,
  model,
  unscoped,
} from "drizzle-kin";
import { integer, pgTable, primaryKey, text } from "drizzle-orm/pg-core";
import { expect, it } from "vitest";
import { id, keyTo } from "../harness/columns.ts";
import { useDatabase } from "../harness/database.ts";

const recipes = pgTable("recipes", { id: id() });
const tags = pgTable("tags", { id: id(), name: text().notNull().unique() });
const taggings = pgTable(
  "taggings",
  { userId: integer().notNull(), recipeId: keyTo(recipes), tagId: keyTo(tags) },
  (t) => [primaryKey({ columns: [t.userId, t.recipeId, t.tagId] })],
);

const mine = ({ userId }) => ({ userId });
const declare = (recipeOptions) =>
  defineModels({
    recipes: model(recipes, {
      relations: {
        tags: manyToMany(tags, { through: taggings, findOrCreateBy: ["name"] }),
        taggings: hasMany(taggings),
      },
      scope: unscoped,
      ...recipeOptions,
    }),
    tags: model(tags, { scope: unscoped }),
    taggings: model(taggings, {
      relations: { tag: belongsTo(tags, { findOrCreateBy: ["name"] }) },
      scope: mine,
      stamp: mine,
    }),
  });
const { db, stored } = await useDatabase({ recipes, tags, taggings }, declare());

it.each([
  // A link needs write access to its parent, which a child with a scope of its own does not.
  [
    "as links, where anyone may write a recipe",
    { writeScope: unscoped },
    (names) => ({ tags: { set: names.map((name) => ({ name })) } }),
  ],
  [
    "as children, where nobody may",
    {},
    (names) => ({ taggings: { set: names.map((name) => ({ tag: { name } })) } }),
  ],
])("lets each user see and replace only their own tags, %s", async (_, options, input) => {
  await db.insert(recipes).values({});
  const tag = async (userId, ...names) => {
    const kin = createClient(db, declare(options), { userId });
    const recipe = await kin.recipes.update(1, input(names), {
      include: { tags: { orderBy: { name: "asc" } } },
    });
    expect(recipe.tags.map(({ name }) => name)).toEqual(names);
  };
  await tag(1, "easy", "vegan");
  await tag(2, "easy");
  await tag(1, "hot", "vegan");
  expect(await stored(taggings, "userId", "tagId")).toEqual([
    [1, 2],
    [1, 3],
    [2, 1],
  ]);
});
