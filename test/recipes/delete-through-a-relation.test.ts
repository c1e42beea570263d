import { belongsTo, createClient, defineModels, hasOne, model } from "drizzle-kin";
import { integer, pgTable } from "drizzle-orm/pg-core";
import { expect, it } from "vitest";
import { id, keyTo } from "../harness/columns.ts";
import { useDatabase } from "../harness/database.ts";

const reservations = pgTable("reservations", { id: id(), classId: integer().notNull() });
const certificates = pgTable("certificates", { id: id(), reservationId: keyTo(reservations) });

const models = defineModels({
  reservations: model(reservations, { relations: { certificate: hasOne(certificates) } }),
  certificates: model(certificates, { relations: { reservation: belongsTo(reservations) } }),
});
const { db, stored } = await useDatabase({ reservations, certificates }, models);
const kin = createClient(db, models);

it("deletes a class's certificates in one call, and the reservations stay", async () => {
  await kin.reservations.createMany([7, 8, 7].map((classId) => ({ classId, certificate: {} })));
  expect(await kin.certificates.deleteMany({ reservation: { classId: 7 } })).toEqual({ count: 2 });
  expect([await stored(certificates, "reservationId"), await stored(reservations, "id")]).toEqual([
    [2],
    [1, 2, 3],
  ]);
});
