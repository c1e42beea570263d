export { SYSTEM } from "./access/access.ts";
export { createClient } from "./client/create-client.ts";
export { defineModels } from "./client/define-models.ts";
export type { Client, ModelClient } from "./client/types/client.ts";
export { type Issue, KinError } from "./errors.ts";
export { type Aggregate, count, max, min, sum } from "./model/aggregates.ts";
export { inherit, model, unscoped } from "./model/model.ts";
export type { Models } from "./model/models.ts";
export { parent } from "./model/parent.ts";
export {
  belongsTo,
  hasMany,
  hasOne,
  manyToMany,
  polymorphic,
  through,
} from "./model/relations.ts";
export type { ModelDeclaration, RelationDeclaration } from "./model/shape.ts";
export { skip } from "./model/skip.ts";
