import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import tseslint from "typescript-eslint";

export default defineConfig(
  { ignores: ["dist", "test-fixtures"] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    files: ["src/**/*.ts"],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }],
      "@typescript-eslint/no-confusing-void-expression": ["error", { ignoreArrowShorthand: true }],
      "no-console": "error",
      curly: ["error", "multi-line"],
    },
  },
  {
    // Planning looks at the disk only through src/project/probes.ts, or a receipt would miss what it saw.
    files: ["src/{content,gitignore,plan,project,record,rules,targets}/*.ts"],
    ignores: ["src/project/probes.ts"],
    rules: {
      "no-restricted-imports": [
        "error",
        {
          name: "node:fs",
          allowImportNames: [
            "Dirent",
            "Stats",
            "closeSync",
            "openSync",
            "readFileSync",
            "readSync",
            "readlinkSync",
          ],
        },
      ],
    },
  },
  {
    files: ["**/*.{js,cjs,mjs}"],
    languageOptions: {
      globals: { Buffer: "readonly", console: "readonly", process: "readonly", require: "readonly" },
    },
  },
  {
    files: ["**/*.{js,cjs}", "src/libraries.ts", "test/**/*.ts"],
    rules: { "@typescript-eslint/no-require-imports": "off" },
  },
);
