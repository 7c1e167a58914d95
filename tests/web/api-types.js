// Makes web/answers.d.ts from the OpenAPI document. After changing an answer: UPDATE=1 node --test tests/web/schemas.test.js

/** Answers always have their optional fields, as null, but for those that are flattened in from elsewhere. */
function typeOf(schema, isRequest) {
  const inner = (part) => typeOf(part, isRequest);
  if (schema.$ref) return nameOf(schema.$ref.split("/").pop());
  if (schema.allOf) return schema.allOf.map(inner).join(" & ");
  if (schema.oneOf ?? schema.anyOf) return `(${(schema.oneOf ?? schema.anyOf).map(inner).join(" | ")})`;
  if (schema.enum) return schema.enum.map((word) => JSON.stringify(word)).join(" | ");
  if (Array.isArray(schema.type)) return schema.type.map((type) => inner({ ...schema, type })).join(" | ");
  if (schema.type === "array") return `Array<${inner(schema.items || schema.prefixItems[0])}>`;
  if (schema.type !== "object") return schema.type === "integer" ? "number" : (schema.type ?? "unknown");
  if (!schema.properties) return `Record<string, ${inner(schema.additionalProperties || {})}>`;
  const field = ([name, part]) => {
    const isNullable = /\bnull\b/.test(inner(part));
    const isThere = schema.required?.includes(name) || (isNullable && !isRequest);
    return `${name}${isThere ? "" : "?"}: ${inner(part)}`;
  };
  return `{ ${Object.entries(schema.properties).map(field).join("; ")} }`;
}

/** The browser has types of these names. */
function nameOf(name) {
  return ["Event", "Report"].includes(name) ? `Api${name}` : name;
}

export function declarations(schemas) {
  const declare = ([name, schema]) => `type ${nameOf(name)} = ${typeOf(schema, name.endsWith("Request"))};\n`;
  return `// Generated from /openapi.json by tests/web/api-types.js. Do not edit.\n\n${Object.entries(schemas).map(declare).join("")}`;
}
