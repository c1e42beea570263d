// Each declaration brings its compiler, so a bundle holds only what its models use.
import type { PgDialect } from "drizzle-orm/pg-core";
import { declarationError } from "../model/declaration-error.ts";
import type { Graph, Model } from "../model/graph.ts";
import type { RuleCompiler, RuleDeclaration } from "../model/shape.ts";
import type { Rule } from "./rule.ts";

const compiled = new WeakMap<Graph, readonly Rule[]>();

/** The rules of all models, checked. A wrong declaration throws here. */
export function rulesOf(graph: Graph, dialect: PgDialect): readonly Rule[] {
  let rules = compiled.get(graph);
  if (!rules) {
    let any: RuleCompiler | undefined;
    for (const model of graph.models.values()) {
      for (const { kind, compiler } of declaredBy(model)) {
        if (!compiler) throw declarationError(model.name, `${kind}: This is no rule.`);
        any = compiler;
      }
    }
    rules = (any?.all(graph, dialect) ?? []) as Rule[];
    compiled.set(graph, rules);
  }
  return rules;
}

export function declaredBy({ rules, relations }: Model): RuleDeclaration[] {
  const references = [...relations.values()].flatMap((relation) =>
    relation.kind === "polymorphic" ? relation.rule : [],
  );
  return [...rules, ...references];
}
