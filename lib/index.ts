export { SYSTEM } from "./access/access.ts";
export { createClient } from "./client/create-client.ts";
export type { Client, ModelClient } from "./client/types/client.ts";
export { type Issue, KinError } from "./errors.ts";
export { defineModels, type Models } from "./model/define.ts";
export { inherit, type ModelDeclaration, model, unscoped } from "./model/model.ts";
export {
  belongsTo,
  hasMany,
  hasOne,
  manyToMany,
  type RelationDeclaration,
} from "./model/relations.ts";
export { skip } from "./sql/filter.ts";
