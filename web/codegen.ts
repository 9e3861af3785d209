import type { CodegenConfig } from "@graphql-codegen/cli";

const canis = "../schema.graphql";
const lawncare = "../examples/lawncare/graph/*.graphql";

const typesFor = (folder: string, schema: string): CodegenConfig["generates"] => ({
  [`src/${folder}/generated/`]: {
    schema,
    documents: [`src/${folder}/**/*.{ts,tsx}`, "!**/generated/**"],
    preset: "client",
    presetConfig: { fragmentMasking: false },
    config: { useTypeImports: true, enumsAsTypes: true, strictScalars: true, scalars: { Time: "string", Cursor: "string" } },
  },
});

export default {
  ignoreNoDocuments: true,
  generates: { ...typesFor("shared", canis), ...typesFor("console", canis), ...typesFor("lawncare", lawncare) },
} satisfies CodegenConfig;
