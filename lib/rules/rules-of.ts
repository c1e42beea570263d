// Each declaration brings its compiler, so a bundle holds only what its models use.
import type { PgDialect } from "drizzle-orm/pg-core";
import { declarationError } from "../model/declaration-error.ts";
import type { Graph, Model } from "../model/graph.ts";
import type { RuleCompiler, RuleDeclaration } from "../model/shape.ts";
import type { Rule } from "./rule.ts";
import type { CompiledRules } from "./writing/compiled-rules.ts";

const compiled = new WeakMap<Graph, CompiledRules | undefined>();

/** The rules of all models, checked, if they have any. A wrong declaration throws here. */
export function compiledRules(graph: Graph, dialect: PgDialect): CompiledRules | undefined {
  if (!compiled.has(graph)) {
    let any: RuleCompiler | undefined;
    for (const model of graph.models.values()) {
      for (const { kind, compiler } of declaredBy(model)) {
        if (!compiler) throw declarationError(model.name, `${kind}: This is no rule.`);
        any = compiler;
      }
    }
    compiled.set(graph, any?.all(graph, dialect) as CompiledRules | undefined);
  }
  return compiled.get(graph);
}

export function rulesOf(graph: Graph, dialect: PgDialect): readonly Rule[] {
  return compiledRules(graph, dialect)?.all ?? [];
}

export function declaredBy({ rules, relations }: Model): RuleDeclaration[] {
  const references = [...relations.values()].flatMap((relation) =>
    relation.kind === "polymorphic" ? relation.rule : [],
  );
  return [...rules, ...references];
}
