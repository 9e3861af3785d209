import type { CodegenConfig } from "@graphql-codegen/cli";

const canis = "../schema.graphql";
const lawncare = "../examples/lawncare/graph/*.graphql";

const typesFor = (folder: string, schema: string, config?: object): CodegenConfig["generates"] => ({
  [`src/${folder}/generated/`]: {
    schema,
    documents: [`src/${folder}/**/*.{ts,tsx}`, "!**/generated/**"],
    preset: "client",
    presetConfig: { fragmentMasking: false },
    config: { useTypeImports: true, enumsAsTypes: true, strictScalars: true, scalars: { Time: "string", Cursor: "string" }, ...config },
  },
});

export default {
  generates: {
    ...typesFor("console", canis),
    // With __typename in an object's type, <Can see> takes only that type's fields.
    ...typesFor("lawncare", lawncare, { nonOptionalTypename: true }),
  },
} satisfies CodegenConfig;
