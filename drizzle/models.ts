import { belongsTo, defineModels, hasMany, inherit, model, unscoped } from "drizzle-kin";
import { z } from "zod";
import { apiKeys, buildings, cities, organizations, regions, units } from "./tables.ts";

/** Who a request acts for. */
export interface Caller {
  readonly organizationId: string;
}

const ownOrganization = ({ organizationId }: Caller): Caller => ({ organizationId });
const name = z
  .string()
  .trim()
  .normalize()
  .min(1, "Must not be blank.")
  .max(200)
  .regex(/^\P{Cc}*$/u, "Must be one line, without control characters.");

export const models = defineModels({
  organizations: model(organizations, {
    relations: { apiKeys: hasMany(apiKeys) },
    scope: (caller: Caller) => ({ id: caller.organizationId }),
    fields: { name },
  }),
  apiKeys: model(apiKeys, { scope: ownOrganization, stamp: ownOrganization }),

  regions: model(regions, { scope: unscoped, fields: { name } }),
  cities: model(cities, {
    relations: { region: belongsTo(regions, { findOrCreateBy: ["name"] }) },
    scope: unscoped,
    fields: { name },
  }),

  buildings: model(buildings, {
    relations: {
      city: belongsTo(cities, { findOrCreateBy: ["regionId", "name"] }),
      units: hasMany(units),
    },
    scope: ownOrganization,
    stamp: ownOrganization,
    fields: { name },
  }),
  units: model(units, {
    relations: { building: belongsTo(buildings) },
    scope: inherit("building"),
    fields: { label: name },
  }),
});
