// All that users' programs may rely on, as text. A line may be added to surface.txt with `npx vitest run surface -u`.
// One that a release has had may not go or change.

import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import ts from "typescript";
import { beforeAll, expect, test } from "vitest";
import pkg from "../package.json" with { type: "json" };
import { printJobSchema } from "../src/formats/json-schema.ts";
import { METHODS } from "../src/methods/registry.ts";
import { build } from "./runtimes/built.ts";

beforeAll(build);

function exported() {
  const entries = Object.entries(pkg.exports).filter(([, target]) => target.types);
  const program = ts.createProgram(
    entries.map(([, { types }]) => types),
    { strict: true, target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.NodeNext, types: [] },
  );
  const checker = program.getTypeChecker();
  const print = (type) => checker.typeToString(type, undefined, ts.TypeFormatFlags.NoTruncation);
  const isOurs = (symbol) => symbol.declarations?.some((node) => !node.getSourceFile().hasNoDefaultLib);
  const fields = (given, path, above = []) => {
    const type = given.getNonNullableType();
    // A job's keys come from its schema.
    if (above.includes(type) || type.symbol?.name === "Job") return [];
    if (type.isUnion()) return type.types.flatMap((member) => fields(member, path, [...above, type]));
    if (!(type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection))) return [];
    const member = type.getNumberIndexType() ?? type.getStringIndexType();
    if (member) return fields(member, `${path}[]`, [...above, type]);
    return type
      .getProperties()
      .filter(isOurs)
      .flatMap((field) => {
        const name = `${path}.${field.name}`;
        const inner = fields(checker.getTypeOfSymbol(field), name, [...above, type]);
        const mark = field.flags & ts.SymbolFlags.Optional ? "?" : "";
        return inner.length > 0
          ? inner
          : `${name}${mark}: ${print(checker.getTypeOfSymbol(field).getNonNullableType())}`;
      });
  };
  return entries.flatMap(([entry, { types }]) =>
    checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(types))).flatMap((alias) => {
      const symbol = alias.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(alias) : alias;
      const name = `psitree${entry.slice(1)} ${alias.name}`;
      if (symbol.flags & (ts.SymbolFlags.Function | ts.SymbolFlags.Variable))
        return `${name}: ${print(checker.getTypeOfSymbol(symbol))}`;
      return [name, ...fields(checker.getDeclaredTypeOfSymbol(symbol), name)];
    }),
  );
}

function commands() {
  const help = (...words) => execFileSync(process.execPath, ["dist/cli.js", ...words, "--help"], { encoding: "utf8" });
  const names = [
    ...help()
      .split("Commands:")[1]
      .matchAll(/^ {2}(?!help)(\w+)/gm),
  ].map(([, name]) => name);
  return names.flatMap((name) => {
    const text = help(name);
    const flags = [...text.matchAll(/^ {2}((?:-\w, )?--(?!help)[\w-]+)/gm)].map(
      ([, flag]) => `command ${name} ${flag}`,
    );
    return [/^Usage: psitree (.*)/.exec(text)[1].replace(/^/, "command "), ...flags];
  });
}

function jobKeys(schema, path) {
  if (typeof schema !== "object") return [];
  const { properties = {}, anyOf = [], oneOf = [], items, additionalProperties } = schema;
  return [
    ...(schema.enum ?? (schema.const === undefined ? [] : [schema.const])).map((value) => `${path} = ${value}`),
    ...Object.entries(properties).flatMap(([key, inner]) => [`${path}.${key}`, ...jobKeys(inner, `${path}.${key}`)]),
    ...[...anyOf, ...oneOf].flatMap((option) => jobKeys(option, path)),
    ...[items, additionalProperties].flatMap((member) => jobKeys(member, `${path}[]`)),
  ];
}

function attributes() {
  const [, list] = /observedAttributes = \[(.*?)\]/s.exec(readFileSync("src/web/element/psi-tree.ts", "utf8"));
  return list.match(/\w+/g).map((name) => `element psi-tree ${name}`);
}

test("the public surface is the one that is promised", async () => {
  const lines = [
    ...Object.keys(pkg.exports).map((entry) => `entry ${entry}`),
    ...[...METHODS.keys()].map((name) => `method ${name}`),
    ...exported(),
    ...commands(),
    ...jobKeys(JSON.parse(printJobSchema()), "job"),
    ...attributes(),
  ];
  await expect(`${[...new Set(lines)].sort().join("\n")}\n`).toMatchFileSnapshot("surface.txt");
});
